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
    /// Nine minutes at 20 words a minute, where licences ask for ten at most.
    static constexpr size_t dots_apart = 9000;

    /// `frequency` is in cycles a sample.
    /// \throws std::invalid_argument if the text has more than letters, digits, /, - and spaces.
    morse_keyer(const std::string& text, double samples_per_dot, double frequency, float amplitude);

    /// The sums are limited to greatest_magnitude.
    void add_to(sample* samples, size_t count);

    /// Begins the text now, unless it is being sent.
    void begin();

    /// Until the text that is being sent has ended.
    uint64_t samples_left() const;

private:
    std::vector<bool> d_keys; // for each dot's time
    uint64_t d_dot;           // samples
    std::complex<double> d_turn;
    float d_amplitude;
    std::complex<double> d_phase = 1;
    uint64_t d_time = 0; // since the text began
    double d_ramp = 0;
};

} // namespace gr::uep::phy
