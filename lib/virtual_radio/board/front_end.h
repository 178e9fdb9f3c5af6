// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/interference.h"
#include "channel/multipath.h"
#include "channel/phase_noise.h"
#include "virtual_radio/board/board.h"
#include "virtual_radio/board/propagation.h"

#include <utility>

namespace gr::uep::virtual_radio
{

/// A receiver from the antenna to the converter: path loss, the channel's impairments, noise, gain,
/// the DC spike, clipping and quantisation. It follows the transmitter while there is one, and the
/// clock otherwise.
class front_end
{
public:
    front_end(const hardware& kind, const options& chosen, const air& medium);

    /// Writes up to `room` of the samples that are due, and says how many.
    size_t digitise(const settings& set, double loss_db, air_sample* out, size_t room);
    /// Whether samples have been lost since the last call.
    bool take_gap() { return std::exchange(d_gap, false); }
    /// Whether the last samples came from a transmitter, however weak or far off in frequency.
    bool hears_transmitter() const { return d_hears_transmitter; }

private:
    size_t hear_transmitter(size_t count, double rate, double gain);
    size_t hear_silence(size_t count, double rate);
    size_t impair(size_t count, double rate, double gain);

    const hardware& d_kind;
    const options& d_options;
    const air& d_air;
    propagation d_path;
    gaussian_noise d_noise;
    double d_rate = 0; // that the next three are set for
    multipath d_echoes;
    std::optional<phase_noise> d_phase_noise;
    interference d_interference;
    oscillator d_spike;
    planar_buffer d_signal;
    std::vector<sample> d_noisy;
    double d_silent_since, d_seconds_to_overflow;
    bool d_gap = false, d_hears_transmitter = false;
};

} // namespace gr::uep::virtual_radio
