// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/draining_block.h"

#include "blocks/scheduling.h"

namespace gr::uep
{
namespace
{

// Pieces this size stay in the cache on their way through a kernel.
constexpr size_t greatest_push = 8192;

// Room for a few ordinary frames, so that threads wake each other less often.
constexpr long output_buffer_items = 1 << 16;

} // namespace

draining_block::draining_block()
{
    set_tag_propagation_policy(TPP_DONT);
    set_min_output_buffer(0, output_buffer_items);
}

// The scheduler ends a block that needs input after the input has ended, so one with work left must
// ask for none.
void draining_block::forecast(int, gr_vector_int& required)
{
    required[0] = d_needs_input && (d_finished || !input_has_ended(*this)) ? 1 : 0;
}

int draining_block::general_work(int room, gr_vector_int& waiting,
                                 gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
{
    const auto* in = static_cast<const gr_complex*>(inputs[0]);
    auto* out = static_cast<gr_complex*>(outputs[0]);
    const auto most_in = static_cast<size_t>(waiting[0]), most_out = static_cast<size_t>(room);
    size_t taken = 0, given = 0;
    for (;;) {
        given += pull(out + given, most_out - given, nitems_written(0) + given);
        d_needs_input = given < most_out;
        if (!d_needs_input)
            break;
        if (taken < most_in) {
            d_push_offset = nitems_read(0) + taken;
            const size_t count = begin_push(std::min(greatest_push, most_in - taken));
            push(in + taken, count);
            taken += count;
            d_finished = false;
        } else if (most_in == 0 && !d_finished && input_has_ended(*this)) {
            finish();
            d_finished = true;
        } else {
            break;
        }
    }
    consume_each(static_cast<int>(taken));
    return static_cast<int>(given);
}

} // namespace gr::uep
