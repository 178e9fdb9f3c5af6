// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::uep
{

/// A block, complex in and out, around a kernel that has buffers of its own.
///
/// It works with scheduler buffers of any size, takes input only when nothing is waiting to go
/// out, and drains the kernel when the input ends.
class draining_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) final;
    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final;

protected:
    draining_block();

    static io_signature::sptr one_stream() { return io_signature::make(1, 1, sizeof(gr_complex)); }

    /// Called before each push() with the `count` items that are waiting. Returns how many to push.
    virtual size_t begin_push(size_t count) { return count; }
    virtual void push(const gr_complex* in, size_t count) = 0;
    virtual void finish() = 0;

    /// Writes `room` items, or all that it can. The first will be item `offset` of the stream.
    virtual size_t pull(gr_complex* out, size_t room, uint64_t offset) = 0;

    /// For begin_push() and push(): the offset in the stream of the first item.
    uint64_t push_offset() const { return d_push_offset; }

private:
    uint64_t d_push_offset = 0;
    bool d_needs_input = true; // the kernel has nothing more to give without input
    bool d_finished = true;    // it has had no input since it was last drained
};

} // namespace gr::uep
