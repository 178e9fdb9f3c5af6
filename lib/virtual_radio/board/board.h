// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_radio/board/air.h"
#include "virtual_radio/board/options.h"

#include <SoapySDR/Constants.h>

#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::uep::virtual_radio
{

/// What differs between radios' hardware.
struct hardware {
    int full_scale;
    /// Samples cross the USB in buffers of this size, and so many transmit buffers are under way.
    size_t buffer_samples, transfers;
    /// The input that fills the converter when every gain is 0 dB.
    double receive_full_scale_dbm;
    float dc_spike;
    /// Both directions have one oscillator, one clock and one filter.
    bool half_duplex;
    /// Each write is sent at once, as a packet that takes one place in the queue however short it
    /// is. Other boards wait until a buffer is full.
    bool sends_packets = false;
};

/// What one direction of a board is set to, before its crystal's error.
struct settings {
    double rate = 1e6, oscillator = 100e6, bandwidth = 0;
    /// How far the digital mixer puts the centre of the samples above the oscillator.
    double mixer = 0;
    /// In dB.
    std::map<std::string, double> gains;
    /// Whatever else the journal should show, such as a bias tee.
    std::map<std::string, double> switches;
    /// The rate is changed by a CIC filter alone, whose response falls towards the band's edges.
    bool droops = false;

    double centre() const { return oscillator + mixer; }
    double gain_db() const;
};

using buffer = std::vector<air_sample>;

/// A radio as its driver sees it across the USB. It moves whole buffers in real time, from threads
/// of its own. The virtual radio's profiles drive it, and so do the tests' stand-ins for vendors'
/// libraries. A direction is SOAPY_SDR_TX or SOAPY_SDR_RX.
class board
{
public:
    board(const hardware& kind, const options& chosen);
    ~board();

    const hardware kind;

    settings get(int direction) const;
    /// An unplugged board takes no change, and says false.
    bool change(int direction, const std::function<void(settings&)>& edit);

    /// `fill` gives each buffer ahead of its time. Throws if the air has a transmitter.
    void transmit(std::function<void(buffer&)> fill);
    /// `deliver` is also told whether samples were lost before this buffer.
    void receive(std::function<void(const buffer&, bool after_gap)> deliver);
    /// What is under way is lost.
    void stop(int direction);
    bool is_streaming(int direction) const { return d_streaming[direction]; }

    double seconds_streamed() const { return d_seconds; }
    bool is_unplugged() const { return d_seconds >= d_options.unplug_after; }
    void claim_air() { d_air.claim(); }

    /// The path loss to this receiver now. Setting it ends any schedule.
    double loss_db() const;
    void set_loss_db(double loss_db) { d_set_loss_db = loss_db; }

    /// A reference has taken the crystal's error away.
    std::atomic<bool> locked_to_reference{false};

private:
    void start(int direction, std::function<void()> loop);
    bool is_running(int direction) const;
    void radiate(std::vector<buffer> under_way, const std::function<void(buffer&)>& fill);
    void listen(const std::function<void(const buffer&, bool)>& deliver);
    /// The settings in force, which go into the journal if they are new.
    settings in_force(int direction);
    double crystal() const { return locked_to_reference ? 1 : 1 + d_options.ppm * 1e-6; }

    const options d_options;
    air d_air;
    mutable std::mutex d_mutex;
    settings d_settings[2];
    bool d_journalled[2] = {};
    std::atomic<bool> d_streaming[2] = {};
    std::atomic<double> d_seconds{0};
    /// How long the receiver has had a transmitter on its air, which is the schedule's clock.
    std::atomic<double> d_seconds_of_signal{0};
    /// NaN until it is set.
    std::atomic<double> d_set_loss_db{NAN};
    std::thread d_threads[2];
};

} // namespace gr::uep::virtual_radio
