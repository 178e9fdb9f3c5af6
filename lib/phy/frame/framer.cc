// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/framer.h"

#include "util/ranges.h"
#include "signal/vector_ops.h"

#include <utility>

namespace gr::uep::phy
{

constexpr size_t batch = 2048;

framer::framer(std::unique_ptr<waveform_transmitter> transmitter, const frame_header& first)
    : d_transmitter(std::move(transmitter)), d_header(first), d_symbols(batch)
{
    require_between("payload symbols a frame", first.payload_symbols, min_payload, max_payload);
    require_between("the interleaver's depth in frames", first.interleaver_depth, 0,
                    max_depth(first.payload_symbols));
    if (first.interleaver_depth == 0)
        return;
    d_header.interleaver_depth = round_depth(first.interleaver_depth);
    d_interleaver.emplace(first.payload_symbols, d_header.interleaver_depth);
    d_symbols.resize(first.payload_symbols);
    d_interleaved.resize(first.payload_symbols);
}

uint32_t framer::prepare_frame()
{
    while (d_ending_steps > 0)
        continue_ending();
    return d_header.counter;
}

void framer::push(const sample* payload, size_t count)
{
    prepare_frame();
    for (size_t done = 0; done < count;) {
        const size_t now = std::min(room(), count - done);
        split(payload + done, space(), now);
        send(now);
        done += now;
        d_flushed = false;
    }
}

void framer::finish()
{
    if (d_taken > 0)
        fill_frame();
    if (!std::exchange(d_flushed, true))
        d_ending_steps = std::max<size_t>(d_header.interleaver_depth, 1);
}

size_t framer::pull(sample* out, size_t room)
{
    size_t given = d_transmitter->pull(out, room);
    // The tail may last seconds, so it is generated only as fast as the caller takes it.
    while (given < room && d_ending_steps > 0) {
        continue_ending();
        given += d_transmitter->pull(out + given, room - given);
    }
    return given;
}

size_t framer::room() const { return std::min(batch, d_header.payload_symbols - d_taken); }

planar_out framer::space() { return d_symbols.data() + (d_interleaver ? d_taken : 0); }

// Takes `count` symbols that were written to space().
void framer::send(size_t count)
{
    if (!d_interleaver) {
        if (d_taken == 0)
            d_transmitter->begin_frame(d_header);
        d_transmitter->push(d_symbols.data(), count);
    }
    d_taken += count;
    if (d_taken < d_header.payload_symbols)
        return;
    if (d_interleaver) {
        d_interleaver->step(d_symbols.data(), d_interleaved.data());
        d_transmitter->begin_frame(d_header);
        d_transmitter->push(d_interleaved.data(), d_taken);
    }
    d_taken = 0;
    d_header = d_header.next();
}

void framer::fill_frame()
{
    do {
        space().clear(room());
        std::fill_n(space().re, room(), filler);
        send(room());
    } while (d_taken > 0);
}

void framer::continue_ending()
{
    d_header.tail = --d_ending_steps > 0;
    if (d_header.tail) {
        fill_frame();
        return;
    }
    d_transmitter->flush();
    // Restart the counter, since that tells a receiver which symbols of the next transmission's
    // first frames are filler.
    if (d_interleaver)
        d_header.counter = 0;
}

} // namespace gr::uep::phy
