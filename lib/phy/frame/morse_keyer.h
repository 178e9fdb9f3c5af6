// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

#include <cstdint>

#include <string>
#include <vector>

namespace gr::uep::phy
{

/// Adds a keyed tone to a signal: a text in Morse code (ITU-R M.1677), at once and then at
/// intervals.
class morse_keyer
{
public:
    /// The interval, in dots: nine minutes at 20 words a minute. Licences ask for an identification
    /// at least every ten.
    static constexpr size_t dots_apart = 9000;

    /// `frequency` is in cycles per sample.
    /// \throws std::invalid_argument if the text has more than letters, digits, /, - and spaces.
    morse_keyer(const std::string& text, double samples_per_dot, double frequency, float amplitude);

    /// Adds the tone, and limits the sums' magnitude to greatest_magnitude.
    void add_to(sample* samples, size_t count);

    /// Starts the text now, unless it is already being sent.
    void begin();

    /// The number of samples until the text ends, or 0 if it is not being sent.
    uint64_t samples_left() const;

private:
    std::vector<bool> d_keys; // whether the key is down, for each dot's duration
    uint64_t d_dot;           // samples per dot
    std::complex<double> d_turn;
    float d_amplitude;
    std::complex<double> d_phase = 1;
    uint64_t d_time = 0; // since the text began
    double d_ramp = 0;
};

} // namespace gr::uep::phy
