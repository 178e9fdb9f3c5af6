// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/reader.h"
#include "io/radio/writer.h"

#include <gnuradio/sync_block.h>

#include <atomic>
#include <mutex>
#include <set>

namespace gr::uep
{

/// Gets each message from the ports `command` and `cmd`, as gr-uhd and gr-soapy call theirs.
using radio_command_handler = std::function<void(const pmt::pmt_t&)>;

/// Ends when the radio is lost. As gr-uhd and gr-soapy do, it tags the first sample, and the first
/// after a gap or a retune, with rx_rate, rx_freq and, if the radio has a clock, rx_time.
class UEP_API radio_source : public gr::sync_block
{
public:
    /// The output buffer holds at least `buffer_samples`, to make up for a driver's short queue.
    radio_source(std::shared_ptr<radio_reader> radio, long buffer_samples,
                 radio_command_handler on_command);

    /// From now on a lost radio does not end the block, which lets go of it and waits for another.
    void outlive_radio() { d_outlives = true; }
    /// Gives the radio that follows a lost one. Any thread may call it.
    void replace_radio(std::shared_ptr<radio_reader> radio);

    bool start() override;
    bool stop() override;
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override;

private:
    bool has_radio();

    std::shared_ptr<radio_reader> d_radio; // null while it waits for another
    std::atomic<bool> d_outlives{false};
    std::mutex d_mutex;
    std::shared_ptr<radio_reader> d_next_radio;
    uint64_t d_tagged_tunings = 0;
    std::optional<double> d_tagged_gain;
};

/// When its input ends, it runs on until the last sample has left the antenna. A flowgraph that is
/// stopped does not wait for that. It ends when the radio is lost.
///
/// The radio starts with the first sample, with its short queue if that has modulator::live_tag.
class UEP_API radio_sink : public gr::sync_block
{
public:
    /// `on_ignored_tag` is called once for each kind of gr-uhd's transmit tags that arrives.
    radio_sink(std::shared_ptr<radio_writer> radio, radio_command_handler on_command,
               std::function<void(const std::string& key)> on_ignored_tag);

    bool stop() override;
    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override;

private:
    void start_radio();
    void report_ignored_tags(size_t count);

    const std::shared_ptr<radio_writer> d_radio;
    const std::function<void(const std::string&)> d_on_ignored_tag;
    std::set<pmt::pmt_t> d_unreported_keys;
};

} // namespace gr::uep
