// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <deque>

namespace gr::uep
{

/// A block that turns whole units (periods or code words) into whole units.
///
/// GNU Radio sizes buffers from one rate for the whole block, so a long unit may not fit them.
/// This class gathers and hands out such a unit in pieces; whole units that do fit are not copied.
/// Tags keep their relative place in the unit.
class unit_block : virtual public gr::block
{
public:
    bool start() override;
    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

protected:
    /// Items in a unit, by port. Tags pass on from the first `tagged_inputs` inputs.
    void set_units(const std::vector<size_t>& inputs, const std::vector<size_t>& outputs,
                   size_t tagged_inputs = 1);

    /// Asks for buffers that hold this many units, within reason, for kernels that work on many at
    /// once. It adds no delay to a receiver, but a transmitter would fill them.
    void prefer_batches_of(size_t units);

    /// Waits up to a millisecond for a whole batch while its input is still growing, for a SIMD
    /// kernel that takes as long for one unit as for this many.
    void fill_batches_of(size_t units) { d_batch = units; }

    /// Makes each `frame` tag on the first input begin a unit, and drops frames of another length
    /// than this, which would put all that follows out of step.
    void follow_frames_of(size_t items) { d_frame_items = items; }

    /// `outputs` has one entry for each connected port.
    virtual void process(const gr_vector_const_void_star& inputs,
                         const gr_vector_void_star& outputs, size_t units) = 0;

    /// Called just before the unit that holds the tag is processed. Returns whether it passes on.
    virtual bool read_tag(const gr::tag_t&) { return true; }

    /// In process(): the offset on the first input just after the current units.
    uint64_t end_of_input() const { return d_inputs[0].next_unit; }

private:
    struct port {
        size_t unit;
        size_t item_size;
        std::vector<char> held; ///< a unit that is being gathered or handed out
        size_t held_items = 0;  ///< gathered so far, or still to hand out
        size_t moved = 0;       ///< items consumed or produced in this call
        uint64_t next_unit = 0; ///< where in the stream the unit to be processed next begins
        std::deque<gr::tag_t> tags;
        uint64_t tags_read_until = 0;
        bool dropping = false; ///< until the next frame

        void begin_stream(uint64_t offset);
    };

    bool waits_for_batch(size_t available);
    void collect_tags(const gr_vector_int& available);
    void keep_in_step();
    size_t apply_tags(size_t units, size_t outputs);
    bool hand_out(size_t room, const gr_vector_void_star& outputs);
    bool process_in_place(size_t room, const gr_vector_int& available,
                          const gr_vector_const_void_star& inputs,
                          const gr_vector_void_star& outputs);
    bool process_gathered(const gr_vector_int& available, const gr_vector_const_void_star& inputs,
                          size_t outputs);

    std::vector<port> d_inputs, d_outputs;
    size_t d_tagged_inputs = 0;
    size_t d_batch = 1;
    size_t d_waits = 0, d_seen = 0; // pauses for this batch, and the items seen at the last one
    size_t d_frame_items = 0;
    bool d_has_warned = false;
};

/// The ports of a block as pointers of their own type.
template <typename T, typename Pointer>
std::vector<T*> typed(const std::vector<Pointer>& ports, size_t first = 0)
{
    std::vector<T*> pointers;
    for (size_t i = first; i < ports.size(); i++)
        pointers.push_back(static_cast<T*>(ports[i]));
    return pointers;
}

} // namespace gr::uep
