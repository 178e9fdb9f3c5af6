// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

// What layers carry, where a receiver puts it, and how both ends are doing.
namespace gr::uep
{

/// An Ed25519 key for signed files: a public key, or the seed of a secret one.
using file_key = std::array<uint8_t, 32>;

struct outgoing_file {
    std::string name; ///< at the receiver
    std::string path; ///< if empty, `content` is sent
    std::string content;
};

/// How a layer's stream or PDUs are sent. Times are in seconds.
struct stream_settings {
    /// If it is 0, times are reckoned at 500 ksymbol/s.
    double symbol_rate = 0;

    /// The symbols from one frame's start to the next, on average.
    double frame_length = 17808;

    /// If not 0, an erasure code repairs lost packets, and adds at most this delay.
    double repair_delay = 0;

    /// A live transmitter drops what would wait longer; infinity for never. With 0 it drops at 2 s,
    /// and only datagrams, and MPEG-TS that falls behind its own clock.
    double max_delay = 0;

    /// If not 0, a UDP input ends when it has fallen silent for this long.
    double idle_timeout = 0;

    /// A live transmitter makes a frame only once the one before has been read to its last bit.
    bool just_in_time = false;
};

/// What one layer carries.
struct payload {
    enum class source {
        none,   ///< idle fill
        files,  ///< `files`, in a carousel
        stream, ///< bytes from an input port
        pipe,   ///< bytes read from `path`: a FIFO, a device or /dev/fd/N
        pdu,    ///< messages
        folder, ///< the files in the folder `path`, as they come and go
        udp,    ///< the datagrams that arrive at `path`, which is udp://HOST:PORT
    };

    source kind = source::none;
    std::vector<outgoing_file> files;
    std::string path;
    std::optional<file_key> secret_key = {}; ///< signs the files
    stream_settings streaming = {};
};

struct transmit_status {
    struct layer {
        uint64_t bytes_sent = 0; ///< of the user's data, repeats included
        uint64_t passes = 0;
        uint64_t pdus_dropped = 0;     ///< or datagrams that the system had no room for
        uint64_t files_pending = 0;    ///< have not had all their passes
        std::string file_warning = {}; ///< the latest reason why a file is not sent as asked
        uint64_t bytes_dropped = 0;    ///< of a stream, to bound its delay
        bool too_fast = false;         ///< a live source has outrun the layer
    };

    uint64_t frames = 0;
    std::vector<layer> layers;
    std::string error; ///< why the block ended early, if it did
};

/// Where a receiver puts what arrives.
struct destination {
    /// Files go to folder/layerN/NAME. If empty, they are not kept.
    std::string folder;

    /// The byte streams of layers 1 to `streams` leave by output ports.
    unsigned streams = 0;

    /// Paths for byte streams, or udp://HOST:PORT, by layer. A stream with no port or pipe goes to
    /// folder/layerN.stream.
    std::map<unsigned, std::string> pipes;

    /// A pipe whose reader falls behind loses bytes, instead of stalling the receiver.
    bool live = false;

    /// The most that the receiver will put in the folder, unfinished files included.
    uint64_t max_bytes = uint64_t{64} << 30;
    uint64_t max_files = 10000;

    /// Called with the layer and the path of each finished file, on the thread that writes them.
    std::function<void(unsigned, const std::string&)> on_file;

    /// If there are any, only files that one of these public keys has signed are kept in the
    /// folder, and no streams.
    std::vector<file_key> trusted_keys = {};

    /// Deletes the unfinished files that earlier runs have left, instead of going on with them.
    bool clear_unfinished = false;

    /// Unless `live`, a FIFO's first reader gets the stream from its start, however late it comes.
    bool backlog = true;
};

struct file_status {
    std::string name;             ///< made safe; empty until its description has arrived
    std::optional<uint64_t> size; ///< likewise
    uint64_t received = 0;        ///< bytes
    bool complete = false;
};

struct folder_status {
    std::vector<file_status> files; ///< the latest finished ones, then the unfinished
    uint64_t finished = 0;
    uint64_t refused = 0;            ///< beyond a limit, or with no free name
    uint64_t corrupt = 0;            ///< failed their checksum and were started again
    uint64_t untrusted = 0;          ///< not signed by a trusted key
    std::string last_untrusted = {}; ///< its name, made safe
};

struct stream_status {
    uint64_t bytes = 0;
    uint64_t bytes_lost = 0;    ///< on air
    uint64_t bytes_dropped = 0; ///< received, but their pipe or the folder had no room
    bool ended = false;
    std::string path; ///< if it is being saved in the folder
    bool reader_left = false;
};

struct layer_status {
    uint64_t packets_ok = 0;
    uint64_t packets_lost = 0;
    float quality = 0;    ///< share of good packets in the last few frames
    bool skipped = false; ///< too weak to try in the last frame
    uint64_t pdus = 0;
    std::optional<stream_status> stream;
    folder_status folder;
    std::optional<double> margin_db; ///< how far the noise could rise; only frame_decoder knows it
    uint64_t packets_repaired = 0;   ///< of a stream or of PDUs; they count as lost too
    bool shed = false;        ///< given up in the last frame, since a live receiver fell behind
    uint64_t frames_shed = 0; ///< their packets count as lost too
};

struct receive_status {
    uint64_t frames = 0;                    ///< decoded
    uint64_t frames_missed = 0;             ///< told by gaps in the frame counter
    uint64_t frames_unknown = 0;            ///< of a scheme that the receiver was not given
    std::optional<uint32_t> scheme;         ///< identity, in the last frame decoded
    std::optional<uint32_t> unknown_scheme; ///< identity, in the last frame not known
    std::optional<double> esn0_db;          ///< mean over all frames
    std::vector<layer_status> layers;
    std::string error; ///< why the block ended early, if it did
};

} // namespace gr::uep
