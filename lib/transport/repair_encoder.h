// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/block_layout.h"
#include "transport/file_content.h"
#include "transport/reed_solomon.h"

#include <memory>

namespace gr::uep
{

/// Provides temporary storage for `size` bytes, or null if there is no room.
using scratch_maker = std::function<std::unique_ptr<writable_file>(uint64_t size)>;

/// Makes one file's repair pieces, in batches of rows.
///
/// Each batch requires reading the whole file. So that the transmitter does not stall, a large
/// file's batches are computed ahead of time, one block every few hundred packets. So that memory
/// does not grow, they are kept in scratch storage.
class repair_encoder
{
public:
    /// `content` must outlive it.
    repair_encoder(file_content& content, size_t chunk_size, scratch_maker scratch);

    /// Does a share of the work for later batches. Call it for every piece that is sent, in order.
    /// `pass` does not wrap at distinct_passes.
    void work_ahead(uint64_t pass, uint32_t index);

    /// Call it first if the first piece to be sent is not the first chunk. It does at once the work
    /// that work_ahead() would have done by then.
    void start_at(uint64_t pass, uint32_t index);

    /// Does a share of the work for the start of `pass`, while no pieces are being sent.
    void prepare(uint64_t pass);

    /// Writes a repair piece, of repair_size() bytes. The pass must not be one of chunks. Returns
    /// false if there is no scratch storage for it.
    bool read(uint64_t pass, uint32_t index, uint8_t* bytes);

    /// Releases a small file's batches while other files take their turns.
    void rest();

    bool lacks_room() const { return d_lacks_room; }

    /// Whether its pieces must be computed ahead of time.
    bool is_large() const;

private:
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

    // The next batch and block to encode. Batches are numbered through all passes, without
    // wrapping.
    uint64_t d_batch = 0;
    uint32_t d_block = 0;
    std::optional<reed_solomon> d_code; // for d_batch
};

} // namespace gr::uep
