// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

// What layers carry, where a receiver puts it, and the status of both ends.
//
// The Python bindings convert these structs by their fields' names (see cmake/struct_fields.py), so
// declare each field on a line of its own.
namespace gr::uep
{

/// An Ed25519 key for signed files: a public key, or the seed of a secret one.
using file_key = std::array<uint8_t, 32>;

/// A file to send, from the disk or from memory.
struct outgoing_file {
    std::string name; ///< what the receiver will call it
    std::string path; ///< where to read it; if empty, `content` is sent instead
    std::string content;
};

/// How a layer's stream or PDUs are sent. Times are in seconds.
struct stream_settings {
    /// Symbols a second, which turns frames into times. If it is 0, 500 ksymbol/s is assumed.
    double symbol_rate = 0;

    /// The symbols from one frame's start to the next, on average.
    double frame_length = 17808;

    /// If not 0, an erasure code repairs lost packets, and adds at most this delay.
    double repair_delay = 0;

    /// A live transmitter drops data that would wait longer than this; infinity means never. With
    /// 0 the limit is 2 s, and applies only to datagrams and to MPEG-TS that lags its own clock.
    double max_delay = 0;

    /// If not 0, a UDP input ends when it has fallen silent for this long.
    double idle_timeout = 0;

    /// A live transmitter makes each frame only when the previous one has been read completely,
    /// which shortens the delay.
    bool just_in_time = false;
};

/// What one layer carries.
struct payload {
    enum class source {
        none,   ///< idle fill
        files,  ///< `files`, sent in turn and repeated (a data carousel)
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

    /// Where files that are sent for ever begin, in passes: from 0, the first byte, to below 16.
    double start_pass = 0;
};

/// What a transmitter has sent so far.
struct transmit_status {
    struct layer {
        uint64_t bytes_sent = 0; ///< of the user's data, repeats included
        uint64_t passes = 0;
        uint64_t pdus_dropped = 0;     ///< also counts datagrams that overflowed the socket
        uint64_t files_pending = 0;    ///< files that have not had all their passes
        std::string file_warning = {}; ///< the latest reason why a file is not sent as asked
        uint64_t bytes_dropped = 0;    ///< stream bytes left out to keep within `max_delay`
        bool too_fast = false;         ///< a live source gives more than the layer can carry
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
    uint64_t max_bytes = 64'000'000'000;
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

    /// A file's new version replaces the old one, instead of getting another name.
    bool replace_files = false;
};

/// One file, as far as it has arrived.
struct file_status {
    std::string name;             ///< sanitised; empty until the file's manifest has arrived
    std::optional<uint64_t> size; ///< in bytes; unknown until the manifest has arrived
    uint64_t received = 0;        ///< bytes
    bool complete = false;
    std::string sent_name = {}; ///< its own name, sanitised, if it was stored under another
};

/// One layer's files. The numbers count files.
struct folder_status {
    std::vector<file_status> files; ///< the latest finished ones, then the unfinished
    uint64_t finished = 0;
    uint64_t refused = 0;            ///< beyond a limit, or with no free name
    uint64_t corrupt = 0;            ///< failed their checksum and were started again
    uint64_t untrusted = 0;          ///< not signed by a trusted key
    std::string last_untrusted = {}; ///< the sanitised name of the latest untrusted file
    uint64_t evicted = 0;            ///< deleted unfinished, to make room
    uint64_t outdated = 0;           ///< signed, but older than the version in the folder
    uint64_t listed = 0;             ///< in the transmitter's file list, once that has arrived
    uint64_t missing = 0;            ///< listed, and not finished
    uint64_t unrepairable = 0;       ///< missing, with no room for their joint repair
    bool list_awaited = false;       ///< the file list has not arrived, or says that more will come
};

/// One layer's byte stream.
struct stream_status {
    uint64_t bytes = 0;
    uint64_t bytes_lost = 0;    ///< in packets that were lost on air
    uint64_t bytes_dropped = 0; ///< received, but their pipe or the folder had no room
    bool ended = false;
    std::string path; ///< if it is being saved in the folder
    bool reader_left = false;
    uint64_t breaks = 0; ///< streams that another followed before their end had come
};

/// What one layer has delivered.
struct layer_status {
    uint64_t packets_ok = 0;
    uint64_t packets_lost = 0;
    float quality = 0;    ///< share of good packets in the last few frames
    bool skipped = false; ///< not decoded in the last frame, since the signal was too weak
    uint64_t pdus = 0;
    std::optional<stream_status> stream;
    folder_status folder;
    std::optional<double> margin_db; ///< how far the noise could rise; only frame_decoder knows it
    uint64_t packets_repaired = 0;   ///< rebuilt by the erasure code; they count as lost too
    bool shed = false;        ///< given up in the last frame, since a live receiver fell behind
    uint64_t frames_shed = 0; ///< frames in which it was shed; their packets count as lost too

    // The errors in the test signal. Missed frames, and those that are left out, add nothing.
    uint64_t bits = 0;
    uint64_t bit_errors = 0;
    uint64_t words = 0; ///< code words that carry bits of this layer
    uint64_t word_errors = 0;
    uint64_t periods = 0;
    uint64_t bit_error_squares = 0;  ///< the sum over the periods of each one's errors squared
    uint64_t word_error_squares = 0; ///< likewise
    uint64_t bits_missed = 0;        ///< in the test signal's missed frames
    uint64_t words_missed = 0;       ///< likewise

    std::optional<double> last_margin_db; ///< `margin_db`, which outlasts the signal
    std::optional<double> threshold_db; ///< the Es/N0 at which steady noise loses half its packets
};

/// The frames of one scheme.
struct scheme_status {
    uint32_t identity = 0;
    bool twin = false; ///< it was announced, and differs from a known scheme of the same identity
    uint64_t frames = 0;
    std::optional<double> esn0_db = {}; ///< mean over those frames
};

/// What a receiver has decoded so far.
struct receive_status {
    uint64_t frames = 0;                    ///< decoded
    uint64_t frames_missed = 0;             ///< the gaps in the frame counter
    uint64_t frames_unknown = 0;            ///< of a scheme that the receiver was not given
    std::optional<uint32_t> scheme;         ///< that of the last frame, if it was decoded
    std::optional<uint32_t> unknown_scheme; ///< that of the last frame of an unknown scheme
    std::optional<double> esn0_db;          ///< mean over the last scheme's frames
    std::vector<layer_status> layers;
    std::string error;                  ///< why the block ended early, if it did
    bool test = false;                  ///< the last decoded frame was of the test signal
    uint64_t frames_left_out = 0;       ///< of the test signal's counts, at the steps of a sweep
    std::vector<scheme_status> schemes; ///< the last 16 that were decoded, the latest last
};

} // namespace gr::uep
