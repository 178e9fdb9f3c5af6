// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_blocks.h"

#include "blocks/scheduling.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/uep/modulator.h>

#include <boost/thread/thread.hpp>

#include <utility>

namespace gr::uep
{
namespace
{

io_signature::sptr complex_ports(int count)
{
    return io_signature::make(count, count, sizeof(gr_complex));
}

void take_commands(gr::block& block, const radio_command_handler& handler)
{
    for (const char* name : {"command", "cmd"}) {
        block.message_port_register_in(pmt::mp(name));
        block.set_msg_handler(pmt::mp(name), handler);
    }
}

} // namespace

radio_source::radio_source(std::shared_ptr<radio_reader> radio, long buffer_samples,
                           radio_command_handler on_command)
    : gr::sync_block("uep_radio_source", complex_ports(0), complex_ports(1)),
      d_radio(std::move(radio))
{
    set_min_output_buffer(0, buffer_samples);
    take_commands(*this, on_command);
}

void radio_source::replace_radio(std::shared_ptr<radio_reader> radio)
{
    const std::lock_guard lock(d_mutex);
    d_next_radio = std::move(radio);
}

bool radio_source::has_radio()
{
    if (d_radio && d_outlives && d_radio->is_lost())
        std::exchange(d_radio, nullptr)->stop();
    if (!d_radio) {
        std::unique_lock lock(d_mutex);
        d_radio = std::exchange(d_next_radio, nullptr);
        lock.unlock();
        start();
    }
    return d_radio != nullptr;
}

bool radio_source::start()
{
    if (d_radio)
        d_radio->start();
    return true;
}

bool radio_source::stop()
{
    if (d_radio)
        d_radio->stop();
    // GNU Radio has stored the buffer's size here, and the next flowgraph would ignore the minimum.
    set_max_output_buffer(0, -1);
    return true;
}

int radio_source::work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs)
{
    if (!has_radio()) {
        pause_briefly(std::chrono::milliseconds(20));
        return 0;
    }
    // A retune during the read is tagged on the samples that follow it.
    const uint64_t tunings = d_radio->tunings();
    const auto got = d_radio->read(static_cast<gr_complex*>(outputs[0]), room);
    if (got.count == 0)
        return d_radio->is_lost() && !d_outlives ? WORK_DONE : 0;
    const auto tag = [this](const char* key, const pmt::pmt_t& value) {
        add_item_tag(0, nitems_written(0), pmt::mp(key), value);
    };
    if (got.after_gap && nitems_written(0) > 0)
        tag("rx_gap", pmt::PMT_T);
    if ((std::exchange(d_tagged_gain, got.gain_db) != got.gain_db || got.after_gap) && got.gain_db)
        tag("rx_gain", pmt::from_double(*got.gain_db));
    if (std::exchange(d_tagged_tunings, tunings) != tunings || got.after_gap) {
        tag("rx_rate", pmt::from_double(d_radio->sample_rate()));
        tag("rx_freq", pmt::from_double(d_radio->frequency()));
        if (got.time_ns) {
            const auto [seconds, rest] = std::lldiv(*got.time_ns, 1'000'000'000);
            tag("rx_time",
                pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(rest * 1e-9)));
        }
    }
    return static_cast<int>(got.count);
}

radio_sink::radio_sink(std::shared_ptr<radio_writer> radio, radio_command_handler on_command,
                       std::function<void(const std::string&)> on_ignored_tag)
    : gr::sync_block("uep_radio_sink", complex_ports(1), complex_ports(0)),
      d_radio(std::move(radio)), d_on_ignored_tag(std::move(on_ignored_tag))
{
    for (const char* key : {"tx_sob", "tx_eob", "tx_time", "tx_freq", "tx_command"})
        d_unreported_keys.insert(pmt::mp(key));
    take_commands(*this, on_command);
}

void radio_sink::start_radio()
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, 1, pmt::mp(modulator::live_tag));
    // After unlock(), the stream goes on as it began.
    d_radio->start(!tags.empty() || (nitems_read(0) > 0 && d_radio->is_live()));
}

void radio_sink::report_ignored_tags(size_t count)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, count);
    for (const tag_t& tag : tags)
        if (d_unreported_keys.erase(tag.key))
            d_on_ignored_tag(pmt::symbol_to_string(tag.key));
}

bool radio_sink::stop()
{
    // The scheduler gives a sink no work once its input has ended, so the flush happens here.
    if (input_has_ended(*this) && d_radio->is_started())
        while (!boost::this_thread::interruption_requested() && !d_radio->flush())
            continue;
    d_radio->stop();
    return true;
}

int radio_sink::work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    if (!d_radio->is_started())
        start_radio();
    // The scheduler would wait for more input if none were taken.
    while (!d_radio->is_lost()) {
        if (const size_t taken = d_radio->write(static_cast<const gr_complex*>(inputs[0]), count)) {
            report_ignored_tags(taken);
            return static_cast<int>(taken);
        }
        boost::this_thread::interruption_point();
    }
    return WORK_DONE;
}

} // namespace gr::uep
