// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/block_layout.h"
#include "transport/file_content.h"
#include "transport/reed_solomon.h"

#include <memory>

namespace gr::uep
{

/// Gives room for this many bytes, or null if there is none.
using scratch_maker = std::function<std::unique_ptr<writable_file>(uint64_t size)>;

/// Makes one file's repair pieces, a batch of rows at a time.
///
/// A batch needs the whole file. So a large file's batches are made ahead, a block every few
/// hundred packets, lest the transmitter stall; and kept in scratch storage, lest memory grow.
class repair_encoder
{
public:
    /// `content` must outlive it.
    repair_encoder(file_content& content, size_t chunk_size, scratch_maker scratch);

    /// Call it for every piece that is sent, in order. `pass` counts without end.
    void work_ahead(uint64_t pass, uint32_t index);

    /// Writes repair_size() bytes of a pass that has repair pieces. False if it lacks the room.
    bool read(uint64_t pass, uint32_t index, uint8_t* bytes);

    /// Gives up the memory, while other files take their turns.
    void rest();

    bool lacks_room() const { return d_lacks_room; }

private:
    bool is_large() const;
    uint64_t batch_of(uint64_t pass, uint32_t index) const;
    uint64_t offset(uint64_t batch, uint32_t block) const;
    void encode_next_block();

    file_content& d_content;
    size_t d_chunk_size;
    block_layout d_layout;
    uint32_t d_batch_rows;
    uint32_t d_pass_batches;
    scratch_maker d_make_scratch;
    std::unique_ptr<writable_file> d_batches;
    bool d_lacks_room = false;

    // What is to be encoded next. Batches count without end, through all passes.
    uint64_t d_batch = 0;
    uint32_t d_block = 0;
    std::optional<reed_solomon> d_code; // for d_batch
};

} // namespace gr::uep
