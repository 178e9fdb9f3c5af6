// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/framer.h"

#include "signal/ranges.h"
#include "signal/vector_ops.h"

#include <utility>

namespace gr::uep::phy
{

constexpr size_t batch = 2048;

framer::framer(std::unique_ptr<waveform_transmitter> transmitter, const frame_header& first)
    : d_transmitter(std::move(transmitter)), d_header(first), d_symbols(batch)
{
    require_between("payload symbols a frame", first.payload_symbols, min_payload, max_payload);
}

void framer::push(const sample* payload, size_t count)
{
    for (size_t done = 0; done < count;) {
        const size_t now = std::min(room(), count - done);
        split(payload + done, d_symbols.data(), now);
        send(now);
        done += now;
    }
}

void framer::finish()
{
    // Not zeros: a receiver may take its timing from the symbols around the pilots.
    d_symbols.data().clear(batch);
    std::fill_n(d_symbols.data().re, batch, 1.f);
    while (d_sent > 0)
        send(room());
    if (!std::exchange(d_flushed, true))
        d_transmitter->flush();
}

size_t framer::room() const { return std::min(batch, d_header.payload_symbols - d_sent); }

void framer::send(size_t count)
{
    if (d_sent == 0)
        d_transmitter->begin_frame(d_header);
    d_transmitter->push(d_symbols.data(), count);
    d_flushed = false;
    d_sent += count;
    if (d_sent == d_header.payload_symbols) {
        d_sent = 0;
        d_header = d_header.next();
    }
}

} // namespace gr::uep::phy
