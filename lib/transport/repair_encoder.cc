// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/repair_encoder.h"

#include <numeric>

namespace gr::uep
{

constexpr uint32_t max_batch_rows = 512;
constexpr uint32_t max_blocks_in_memory = 4;

// One batch is being sent. The next may be the short one at the end of a pass, which leaves no time
// to compute the one after, so that must be ready too.
constexpr uint32_t batches_kept = 3;

repair_encoder::repair_encoder(file_content& content, size_t chunk_size, scratch_maker scratch)
    : d_content(content), d_chunk_size(chunk_size),
      d_layout(chunks_for(content.size(), chunk_size)),
      d_batch_rows(std::min(d_layout.span(), max_batch_rows)),
      d_pass_batches(uint32_t(chunks_for(d_layout.rows(), d_batch_rows))),
      d_make_scratch(std::move(scratch))
{
}

bool repair_encoder::is_large() const { return d_layout.blocks() > max_blocks_in_memory; }

uint64_t repair_encoder::batch_of(uint64_t pass, uint32_t index) const
{
    return pass * d_pass_batches + d_layout.row_of({0, index}) / d_batch_rows;
}

uint64_t repair_encoder::offset(uint64_t batch, uint32_t block) const
{
    const uint64_t place = is_large() ? batch % batches_kept : 0;
    return (place * d_layout.blocks() + block) * d_batch_rows * repair_size(d_chunk_size);
}

void repair_encoder::work_ahead(uint64_t pass, uint32_t index)
{
    // One block is encoded each time half a batch's number of rows in pieces has been sent, which
    // produces batches twice as fast as they are used.
    if (!is_large() || d_lacks_room || index % (d_batch_rows / 2) != 0)
        return;
    if (d_batch / d_pass_batches % distinct_passes == 0)
        d_batch += d_pass_batches - d_batch % d_pass_batches;
    if (d_batch < batch_of(pass, index) + batches_kept)
        encode_next_block();
}

void repair_encoder::start_at(uint64_t pass, uint32_t index)
{
    if (!is_large())
        return;
    d_batch = batch_of(pass, index);
    for (const uint64_t end = d_batch + batches_kept - 1; d_batch < end && !d_lacks_room;) {
        if (d_batch / d_pass_batches % distinct_passes == 0)
            d_batch++;
        else
            encode_next_block();
    }
}

void repair_encoder::prepare(uint64_t pass)
{
    if (!is_large() || d_lacks_room)
        return;
    const uint64_t first = batch_of(pass, 0);
    if (d_batch < first) {
        d_batch = first;
        d_block = 0;
    }
    if (d_batch < first + batches_kept - 1)
        encode_next_block();
}

bool repair_encoder::read(uint64_t pass, uint32_t index, uint8_t* bytes)
{
    const uint64_t batch = batch_of(pass, index);
    if (d_batch < batch) {
        d_batch = batch;
        d_block = 0;
    }
    while (d_batch == batch && !d_lacks_room)
        encode_next_block();
    if (d_lacks_room)
        return false;
    const piece_number piece{uint32_t(pass % distinct_passes), index};
    const size_t size = repair_size(d_chunk_size);
    d_batches->read(offset(batch, d_layout.block_of(piece)) +
                        d_layout.row_of(piece) % d_batch_rows * size,
                    bytes, size);
    return true;
}

void repair_encoder::rest()
{
    if (is_large())
        return;
    d_batches.reset();
    d_batch = d_block = 0;
}

void repair_encoder::encode_next_block()
{
    if (!d_batches && is_large())
        d_batches = d_make_scratch(offset(batches_kept - 1, d_layout.blocks()));
    else if (!d_batches)
        d_batches = std::make_unique<memory_file>();
    if (!d_batches) {
        d_lacks_room = true;
        return;
    }
    if (d_block == 0) {
        const uint32_t first_row = uint32_t(d_batch % d_pass_batches) * d_batch_rows;
        std::vector<uint16_t> known(d_layout.rows()), wanted(d_batch_rows);
        std::iota(known.begin(), known.end(), 0);
        std::iota(wanted.begin(), wanted.end(),
                  d_layout.point(d_batch / d_pass_batches % distinct_passes, first_row));
        d_code.emplace(std::move(known), std::move(wanted), d_batch_rows);
    }

    const size_t size = repair_size(d_chunk_size);
    std::vector<uint8_t> pieces(d_batch_rows * size);
    d_code->evaluate(
        size,
        [&](size_t row, uint8_t* value) {
            const uint64_t chunk = d_layout.chunk_at(d_block, uint32_t(row));
            d_content.read_padded(chunk * d_chunk_size, value, d_chunk_size);
        },
        [&](size_t row, const uint8_t* value) { std::copy_n(value, size, &pieces[row * size]); });
    d_lacks_room = !d_batches->write(offset(d_batch, d_block), {pieces.data(), pieces.size()});

    if (++d_block == d_layout.blocks()) {
        d_block = 0;
        d_batch++;
        d_code.reset();
    }
}

} // namespace gr::uep
