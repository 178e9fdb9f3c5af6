// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/stream.h"
#include "phy/dsp/gain_control.h"

#include <deque>
#include <optional>

namespace gr::uep
{

/// Receives, counts what goes wrong, and can set the radio's gain.
class UEP_API radio_reader : public radio_stream
{
public:
    /// The gains that automatic control may choose, lowest first: each in dB, and by stage.
    using gain_ladder = std::vector<std::pair<double, stage_gains>>;

    struct reading {
        size_t count = 0;
        /// The first of these samples begins the stream, or follows a gap.
        bool after_gap = false;
        /// The first sample's time on the radio's clock, if the radio has one.
        std::optional<long long> time_ns;
        /// The gain in dB with which all these samples were received, if it has been noted.
        std::optional<double> gain_db = {};
    };

    radio_reader(std::shared_ptr<radio_device> device, double sample_rate, radio_queue queue);

    void start();
    void stop() override;

    /// Gives up to `room` samples, or none after a short wait.
    reading read(std::complex<float>* out, size_t room);

    /// Sets the gain to this rung, and keeps it right from then on. No ladder ends that.
    void control_gain(gain_ladder ladder, size_t rung);

    /// Says that the gain has just been set by hand. Samples that are still queued keep the old
    /// one.
    void note_gain(double decibels);

    /// Samples whose I or Q is at full scale.
    uint64_t clipped() const { return d_clipped; }
    uint64_t gain_changes() const { return d_gain_changes; }
    /// Whether automatic control is on, and has run out of ways to stop the clipping.
    bool is_overloaded() const { return d_overloaded; }

    /// Some recent samples as the radio gave them, or none at first. It also asks for newer ones.
    std::vector<std::complex<float>> raw_samples();

private:
    bool fetch();
    void keep_raw_samples();
    int borrow(SoapySDR::Device& radio, long timeout_us);
    void adjust_gain();
    void find_gain(reading& result);

    const radio_queue d_queue;
    /// The driver's last buffer, of which `d_given` samples have gone on.
    std::vector<std::complex<float>> d_buffer;
    size_t d_filled = 0, d_given = 0;
    bool d_after_gap = false;
    std::optional<long long> d_buffer_time_ns;
    /// When the last sample in the buffer reached the antenna, as near as we can tell.
    double d_captured = 0;
    std::atomic<uint64_t> d_clipped{0}, d_gain_changes{0};
    std::atomic<bool> d_overloaded{false};

    std::mutex d_raw_mutex;
    std::vector<std::complex<float>> d_raw;
    std::atomic<bool> d_raw_wanted{true};

    std::mutex d_gain_mutex;
    gain_ladder d_ladder;
    std::optional<gain_control> d_control;
    double d_gain_settled = 0;
    std::deque<std::pair<double, double>> d_new_gains; // when each was set, and its dB
    std::optional<double> d_gain_db;                   // of the last samples given
};

} // namespace gr::uep
