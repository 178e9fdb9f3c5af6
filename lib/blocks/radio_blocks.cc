// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_blocks.h"

#include "blocks/scheduling.h"

#include <gnuradio/io_signature.h>

#include <boost/thread/thread.hpp>

namespace gr::uep
{
namespace
{

io_signature::sptr complex_ports(int count)
{
    return io_signature::make(count, count, sizeof(gr_complex));
}

} // namespace

radio_source::radio_source(std::shared_ptr<radio_reader> radio)
    : gr::sync_block("uep_radio_source", complex_ports(0), complex_ports(1)),
      d_radio(std::move(radio))
{
    set_min_output_buffer(0, 1 << 17);
}

bool radio_source::start()
{
    d_radio->start();
    return true;
}

bool radio_source::stop()
{
    d_radio->stop();
    // GNU Radio has stored the buffer's size here, and the next flowgraph would ignore the minimum.
    set_max_output_buffer(0, -1);
    return true;
}

int radio_source::work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs)
{
    const auto got = d_radio->read(static_cast<gr_complex*>(outputs[0]), room);
    if (got.count == 0)
        return d_radio->is_lost() ? WORK_DONE : 0;
    const auto tag = [this](const char* key, const pmt::pmt_t& value) {
        add_item_tag(0, nitems_written(0), pmt::mp(key), value);
    };
    if (got.after_gap || d_radio->frequency() != d_tagged_frequency) {
        d_tagged_frequency = d_radio->frequency();
        tag("rx_rate", pmt::from_double(d_radio->sample_rate()));
        tag("rx_freq", pmt::from_double(d_tagged_frequency));
    }
    if (got.time_ns) {
        const auto [seconds, rest] = std::lldiv(*got.time_ns, 1'000'000'000);
        tag("rx_time", pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(rest * 1e-9)));
    }
    return static_cast<int>(got.count);
}

radio_sink::radio_sink(std::shared_ptr<radio_writer> radio)
    : gr::sync_block("uep_radio_sink", complex_ports(1), complex_ports(0)),
      d_radio(std::move(radio))
{
}

bool radio_sink::start()
{
    d_radio->start();
    return true;
}

bool radio_sink::stop()
{
    // The scheduler gives a sink no work once its input has ended, so the flush happens here.
    if (input_has_ended(*this))
        while (!boost::this_thread::interruption_requested() && !d_radio->flush())
            continue;
    d_radio->stop();
    return true;
}

int radio_sink::work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    // The scheduler would wait for more input if none were taken.
    while (!d_radio->is_lost()) {
        if (const size_t taken = d_radio->write(static_cast<const gr_complex*>(inputs[0]), count))
            return static_cast<int>(taken);
        boost::this_thread::interruption_point();
    }
    return WORK_DONE;
}

} // namespace gr::uep
