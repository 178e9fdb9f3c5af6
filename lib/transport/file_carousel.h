// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_content.h"
#include "transport/packet_source.h"

#include <memory>

namespace gr::uep
{

struct named_file {
    std::string name; ///< at the receiver
    std::shared_ptr<file_content> content;
};

/// Sends files one after another, round and round.
///
/// It is finished after `passes` passes (never, if 0), but goes on for as long as other layers keep
/// the transmission up: a repeat is worth more than idle fill.
class UEP_API file_carousel : public packet_source
{
public:
    /// Reads every file once, for its checksum.
    /// \throws std::runtime_error, as next() does, if a file cannot be read.
    file_carousel(const std::vector<named_file>& files, size_t body_size, uint64_t passes);

    /// The largest file whose pass takes no more than `packets` packets.
    static uint64_t capacity(size_t body_size, uint64_t packets, size_t name_size);

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override { return d_status; }

private:
    struct entry {
        std::shared_ptr<file_content> content;
        uint64_t id = 0;
        std::vector<uint8_t> description; // the manifest, padded to whole chunks
    };

    entry describe(const named_file& file) const;
    void read_chunk(file_content& content, uint8_t* bytes);
    void next_file();

    size_t d_chunk_size;
    uint64_t d_passes;
    std::vector<entry> d_entries;
    size_t d_current = 0;
    uint64_t d_chunk = 0;
    size_t d_manifest_chunk = 0;   // the manifest is due until this reaches its end
    std::vector<uint8_t> d_buffer; // whole chunks, read ahead
    transmit_status::layer d_status;
};

} // namespace gr::uep
