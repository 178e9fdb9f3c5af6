// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_list.h"
#include "transport/repair_encoder.h"

#include <gnuradio/uep/payload.h>

namespace gr::uep
{

struct named_file {
    std::string name; ///< at the receiver
    std::shared_ptr<file_content> content;
};

/// How all of a layer's files are sent.
struct file_format {
    size_t body_size;
    std::optional<file_key> secret_key = {}; ///< to sign them

    /// Provides temporary storage for the repair pieces of large files.
    scratch_maker scratch = [](uint64_t) {
        return std::make_unique<memory_file>();
    };

    /// Whether the files are sent as a set, with a file list and joint repair.
    bool listed = false;

    /// Where each file's pieces begin, in passes. Below distinct_passes.
    double start_pass = 0;

    /// Very short packets have no room for a piece of the list.
    bool has_list() const { return listed && body_size >= min_list_body; }
};

/// One file's packets, pass after pass: its chunks, then repair pieces, with the manifest among
/// them.
class outgoing_passes
{
public:
    /// Reads the whole file, for its checksum.
    /// \throws std::runtime_error, as next() does, if it cannot be read.
    outgoing_passes(named_file file, const file_format& format);

    /// How many packets a pass of such a file takes.
    static uint64_t pass_packets(uint64_t size, size_t chunk_size, size_t manifest_size);

    const std::string& name() const { return d_file.name; }
    uint64_t short_id() const { return shortened(d_id); }
    file_content& content() const { return *d_file.content; }
    uint64_t pass_packets() const { return d_pass_packets; }

    /// The manifest, with any signature, flags and date.
    const std::vector<uint8_t>& description() const { return d_manifest; }

    bool lacks_room() const { return d_repair.lacks_room(); }

    /// The number of passes sent so far, including the fraction of the present one.
    double passes() const { return double(d_packets) / double(d_pass_packets); }
    bool between_passes() const { return d_packets % d_pass_packets == 0; }

    /// Fills a zeroed packet body. For a chunk or a repair piece, it adds the size of the chunk at
    /// that index to `bytes_sent`.
    packet_header next(uint8_t* body, uint64_t& bytes_sent);

    /// Releases buffers and file descriptors while other files take their turns.
    void rest();

private:
    void read_chunk(uint32_t index, uint8_t* bytes);

    named_file d_file;
    size_t d_chunk_size;
    uint64_t d_chunks;
    repair_encoder d_repair;
    uint64_t d_id;
    std::vector<uint8_t> d_manifest;
    uint64_t d_interval; // pieces from one manifest to the next
    uint64_t d_pass_packets;

    uint64_t d_packets = 0;
    uint64_t d_next_piece = 0;     // counted through all passes, from the first chunk
    uint64_t d_pass_pieces = 0;    // sent in the present pass
    size_t d_manifest_piece = 0;   // the next piece of the manifest, if it is not past the end
    std::vector<uint8_t> d_buffer; // whole chunks, read ahead
    uint32_t d_buffer_index = 0;
};

} // namespace gr::uep
