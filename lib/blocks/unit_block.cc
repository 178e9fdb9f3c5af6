// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/unit_block.h"

#include "blocks/frame_tags.h"
#include "blocks/scheduling.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::uep
{

void unit_block::set_units(const std::vector<size_t>& inputs, const std::vector<size_t>& outputs,
                           size_t tagged_inputs)
{
    const auto make_ports = [](const std::vector<size_t>& units, const gr::io_signature& items) {
        std::vector<port> ports(units.size());
        for (size_t i = 0; i < units.size(); i++) {
            ports[i].unit = units[i];
            ports[i].item_size = items.sizeof_stream_item(i);
            ports[i].held.resize(units[i] * ports[i].item_size);
        }
        return ports;
    };
    d_inputs = make_ports(inputs, *input_signature());
    d_outputs = make_ports(outputs, *output_signature());
    d_tagged_inputs = tagged_inputs;
    set_relative_rate(*std::max_element(outputs.begin(), outputs.end()), inputs[0]);
    set_tag_propagation_policy(TPP_DONT);
}

// The scheduler sizes the buffers on both sides from the output multiple. It does not hold a block
// that calls produce() to that multiple, so nothing is kept back.
void unit_block::prefer_batches_of(size_t units)
{
    constexpr size_t most_items = size_t{1} << 18;
    const auto shorter = [](const port& a, const port& b) {
        return a.unit < b.unit;
    };
    const size_t out = std::max_element(d_outputs.begin(), d_outputs.end(), shorter)->unit;
    units = std::min(units, most_items / std::max(d_inputs[0].unit, out));
    if (units > 1)
        set_output_multiple(static_cast<int>(units * out));
}

void unit_block::port::begin_stream(uint64_t offset)
{
    next_unit = tags_read_until = offset;
    held_items = 0;
    tags.clear();
    dropping = false;
}

// A new run, and unlock() too, empties the buffers and counts items from 0 again. A part of a unit
// from the old stream would put the new one out of step, so it is discarded.
bool unit_block::start()
{
    for (size_t i = 0; i < d_inputs.size(); i++)
        if (nitems_read(i) != d_inputs[i].next_unit + d_inputs[i].held_items)
            d_inputs[i].begin_stream(nitems_read(i));
    const size_t connected = connected_outputs(*this);
    for (size_t i = 0; i < d_outputs.size(); i++) {
        const uint64_t written = i < connected ? nitems_written(i) : 0;
        if (written + d_outputs[i].held_items != d_outputs[i].next_unit)
            d_outputs[i].begin_stream(written);
    }
    return true;
}

// The scheduler waits until every required input has data. This requires only one input, and picks
// one that has data if it can, since that input's writer may be blocking the other inputs' writers.
void unit_block::forecast(int, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 0);
    if (std::any_of(d_outputs.begin(), d_outputs.end(), [](auto& out) { return out.held_items; }))
        return;
    for (size_t i = 0; i < required.size(); i++) {
        if (d_inputs[i].held_items == d_inputs[i].unit)
            continue;
        const input_state input = peek_input(*this, unsigned(i));
        const bool decides = input.count > 0 || input.writer_done;
        if (decides)
            std::fill(required.begin(), required.end(), 0);
        required[i] = 1;
        if (decides)
            return;
    }
}

bool unit_block::waits_for_batch(size_t available)
{
    const port& in = d_inputs[0];
    const size_t units = (in.held_items + available) / in.unit;
    if (d_batch == 1 || units >= d_batch || available == d_seen || d_waits == 4) {
        d_waits = d_seen = 0;
        return false;
    }
    d_waits++;
    d_seen = available;
    pause_briefly(std::chrono::microseconds(200));
    return true;
}

void unit_block::collect_tags(const gr_vector_int& available)
{
    std::vector<gr::tag_t> found;
    for (size_t i = 0; i < d_tagged_inputs; i++) {
        port& in = d_inputs[i];
        const uint64_t end = nitems_read(i) + available[i];
        get_tags_in_range(found, i, std::max(in.tags_read_until, nitems_read(i)), end);
        in.tags.insert(in.tags.end(), found.begin(), found.end());
        in.tags_read_until = end;
    }
}

/// Passes over the items that have arrived and belong to no unit: those of another scheme's frame,
/// and those left over before a frame's start.
void unit_block::keep_in_step()
{
    port& in = d_inputs[0];
    uint64_t start = in.next_unit;
    for (const gr::tag_t& tag : in.tags) {
        if (!in.dropping && tag.offset >= start + in.unit)
            break;
        const auto items = frame_field(tag, "symbols");
        if (!items)
            continue;
        start = tag.offset;
        in.dropping = *items != d_frame_items;
        if (in.dropping && !std::exchange(d_has_warned, true))
            d_logger->warn("dropping frames of another scheme: they have {} symbols, not {}",
                           *items, d_frame_items);
    }
    if (in.dropping)
        start = in.tags_read_until;
    if (start == in.next_unit)
        return;
    in.moved += start - (in.next_unit + std::exchange(in.held_items, 0));
    in.next_unit = start;
    while (!in.tags.empty() && in.tags[0].offset < start)
        in.tags.pop_front();
}

/// Applies the next unit's tags, and returns how many of `units` come before the next tag.
size_t unit_block::apply_tags(size_t units, size_t outputs)
{
    for (port& in : d_inputs) {
        const auto units_before = [&in](const gr::tag_t& tag) {
            return (tag.offset - in.next_unit) / in.unit;
        };
        for (; !in.tags.empty() && units_before(in.tags[0]) == 0; in.tags.pop_front()) {
            gr::tag_t tag = in.tags[0];
            if (!read_tag(tag))
                continue;
            const uint64_t place = tag.offset - in.next_unit;
            for (size_t i = 0; i < outputs; i++) {
                tag.offset = d_outputs[i].next_unit + place * d_outputs[i].unit / in.unit;
                add_item_tag(i, tag);
            }
        }
        if (!in.tags.empty())
            units = std::min<uint64_t>(units, units_before(in.tags[0]));
    }
    for (port& in : d_inputs)
        in.next_unit += units * in.unit;
    for (size_t i = 0; i < outputs; i++)
        d_outputs[i].next_unit += units * d_outputs[i].unit;
    return units;
}

/// Returns whether nothing is left to hand out.
bool unit_block::hand_out(size_t room, const gr_vector_void_star& outputs)
{
    bool finished = true;
    for (size_t i = 0; i < outputs.size(); i++) {
        port& out = d_outputs[i];
        const size_t items = std::min(out.held_items, room - out.moved);
        std::memcpy(static_cast<char*>(outputs[i]) + out.moved * out.item_size,
                    out.held.data() + (out.unit - out.held_items) * out.item_size,
                    items * out.item_size);
        out.moved += items;
        out.held_items -= items;
        finished &= out.held_items == 0;
    }
    return finished;
}

bool unit_block::process_in_place(size_t room, const gr_vector_int& available,
                                  const gr_vector_const_void_star& inputs,
                                  const gr_vector_void_star& outputs)
{
    size_t units = SIZE_MAX;
    gr_vector_const_void_star from = inputs;
    gr_vector_void_star to = outputs;
    for (size_t i = 0; i < from.size(); i++) {
        const port& in = d_inputs[i];
        units = std::min(units, in.held_items ? 0 : (available[i] - in.moved) / in.unit);
        from[i] = static_cast<const char*>(from[i]) + in.moved * in.item_size;
    }
    for (size_t i = 0; i < to.size(); i++) {
        const port& out = d_outputs[i];
        units = std::min(units, (room - out.moved) / out.unit);
        to[i] = static_cast<char*>(to[i]) + out.moved * out.item_size;
    }
    if (units == 0)
        return false;
    units = apply_tags(units > d_batch ? units - units % d_batch : units, to.size());
    process(from, to, units);
    for (port& in : d_inputs)
        in.moved += units * in.unit;
    for (size_t i = 0; i < to.size(); i++)
        d_outputs[i].moved += units * d_outputs[i].unit;
    return true;
}

bool unit_block::process_gathered(const gr_vector_int& available,
                                  const gr_vector_const_void_star& inputs, size_t outputs)
{
    gr_vector_const_void_star from;
    for (size_t i = 0; i < inputs.size(); i++) {
        port& in = d_inputs[i];
        const size_t items = std::min(in.unit - in.held_items, available[i] - in.moved);
        std::memcpy(in.held.data() + in.held_items * in.item_size,
                    static_cast<const char*>(inputs[i]) + in.moved * in.item_size,
                    items * in.item_size);
        in.moved += items;
        in.held_items += items;
        if (in.held_items == in.unit)
            from.push_back(in.held.data());
    }
    if (from.size() < inputs.size())
        return false;
    gr_vector_void_star to;
    for (size_t i = 0; i < outputs; i++) {
        to.push_back(d_outputs[i].held.data());
        d_outputs[i].held_items = d_outputs[i].unit;
    }
    process(from, to, apply_tags(1, outputs));
    for (port& in : d_inputs)
        in.held_items = 0;
    return true;
}

int unit_block::general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                             gr_vector_void_star& outputs)
{
    if (d_outputs[0].held_items == 0 && waits_for_batch(size_t(available[0])))
        return 0;
    collect_tags(available);
    while (hand_out(room, outputs)) {
        if (d_frame_items > 0)
            keep_in_step();
        const bool in_place = process_in_place(room, available, inputs, outputs);
        // The units left over wait for the next call, where they begin a full batch.
        if (in_place && d_batch > 1)
            break;
        if (!in_place && !process_gathered(available, inputs, outputs.size()))
            break;
    }
    for (size_t i = 0; i < inputs.size(); i++)
        consume(i, std::exchange(d_inputs[i].moved, 0));
    for (size_t i = 0; i < outputs.size(); i++)
        produce(i, std::exchange(d_outputs[i].moved, 0));
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::uep
