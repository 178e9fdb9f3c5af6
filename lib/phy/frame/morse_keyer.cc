// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/morse_keyer.h"

#include "util/require.h"
#include "phy/frame/waveform.h"

#include <algorithm>
#include <cmath>
#include <string_view>

namespace gr::uep::phy
{
namespace
{

constexpr std::string_view letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/- ";
constexpr std::string_view signs[] = {
    ".-",    "-...",  "-.-.",  "-..",   ".",     "..-.",  "--.",   "....",   "..",    ".---",
    "-.-",   ".-..",  "--",    "-.",    "---",   ".--.",  "--.-",  ".-.",    "...",   "-",
    "..-",   "...-",  ".--",   "-..-",  "-.--",  "--..",  "-----", ".----",  "..---", "...--",
    "....-", ".....", "-....", "--...", "---..", "----.", "-..-.", "-....-", ""};
static_assert(std::size(signs) == letters.size());

// Edges of 5 ms at 20 words a minute keep key clicks out of the neighbours' channels.
constexpr double ramps_per_dot = 12;

} // namespace

morse_keyer::morse_keyer(const std::string& text, double samples_per_dot, double frequency,
                         float amplitude)
    : d_turn(std::polar(1.0, 2 * M_PI * frequency)), d_amplitude(amplitude)
{
    require(samples_per_dot >= 1 && samples_per_dot < 1e12, "a dot's length is out of range");
    d_dot = static_cast<uint64_t>(samples_per_dot);
    for (const char letter : text) {
        const size_t index = letters.find(letter >= 'a' && letter <= 'z' ? letter - 32 : letter);
        require(index != letters.npos,
                "a call sign in Morse code can have only the letters A to Z, digits, / and -");
        for (const char element : signs[index]) {
            d_keys.insert(d_keys.end(), element == '.' ? 1 : 3, true);
            d_keys.push_back(false);
        }
        d_keys.insert(d_keys.end(), letter == ' ' ? 4 : 2, false);
    }
}

void morse_keyer::begin()
{
    if (samples_left() == 0)
        d_time = 0;
}

uint64_t morse_keyer::samples_left() const
{
    return d_keys.size() * d_dot - std::min(d_time, d_keys.size() * d_dot);
}

void morse_keyer::add_to(sample* samples, size_t count)
{
    const double step = ramps_per_dot / double(d_dot);
    while (count > 0) {
        const size_t dot = d_time / d_dot, run = std::min<uint64_t>(count, d_dot - d_time % d_dot);
        const bool down = dot < d_keys.size() && d_keys[dot];
        for (size_t i = 0; i < run && (down || d_ramp > 0); i++) {
            d_ramp = std::clamp(d_ramp + (down ? step : -step), 0.0, 1.0);
            d_phase *= d_turn;
            samples[i] += d_amplitude * sample(d_ramp * d_ramp * (3 - 2 * d_ramp) * d_phase);
            if (const float power = std::norm(samples[i]);
                power > greatest_magnitude * greatest_magnitude)
                samples[i] *= greatest_magnitude / std::sqrt(power);
        }
        d_time = (d_time + run) % (dots_apart * d_dot);
        samples += run;
        count -= run;
    }
}

} // namespace gr::uep::phy
