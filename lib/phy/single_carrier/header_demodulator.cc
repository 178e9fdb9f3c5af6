// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/header_demodulator.h"

#include "phy/dsp/burst_blanker.h"
#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep::phy::single_carrier
{
namespace
{

constexpr size_t group = 16;
constexpr size_t preamble_groups = preamble_symbols / group;
constexpr size_t head_groups = head_symbols / group;

// Frequencies to try, in radians per symbol.
constexpr double frequency_step = 4e-4;
constexpr int steps_when_searching = 40;
constexpr int steps_when_locked = 8;

// Detection thresholds on |correlation|^2, relative to its variance in noise.
constexpr float least_preamble_match = 12;
constexpr float least_header_match = 20;

// Noise alone seldom has a peak this many times its mean power.
constexpr float greatest_crest = 10;

// The code's minimum distance is 32, so a code word with fewer wrong signs than this is the nearest
// one.
constexpr int correctable_signs = 16;

float magnitude(sample value) { return std::sqrt(std::norm(value)); }

struct carrier {
    double frequency = 0;
    sample phase; // at the first symbol
    float preamble_match = 0;
};

// The preamble alone is too short to predict the phase at the far end of the header. The header is
// BPSK, so the squares of its symbols are known too, and extend the measurement.
carrier find_carrier(planar_in plain, int steps)
{
    std::array<sample, head_groups> sums{};
    for (size_t i = 0; i < head_symbols; i++)
        sums[i / group] += i < preamble_symbols ? plain[i] : plain[i] * plain[i];

    carrier best;
    float best_score = -1;
    for (int step = -steps; step <= steps; step++) {
        const double frequency = step * frequency_step;
        const sample turn = phasor(-frequency * group);
        sample rotation = phasor(-frequency * (group - 1) / 2);
        sample direct, squared;
        for (size_t i = 0; i < head_groups; i++, rotation *= turn) {
            if (i < preamble_groups)
                direct += sums[i] * rotation;
            else
                squared += sums[i] * rotation * rotation;
        }
        const float length = magnitude(direct);
        if (!(length > 0))
            continue;
        const sample phase = direct / length;
        const sample doubled = squared * std::conj(phase * phase);
        const float weight = length / preamble_symbols / 2;
        const float score = length + weight * doubled.real();
        if (score > best_score) {
            best_score = score;
            // z + |z| has half the angle of z, which undoes the squaring.
            const sample both = phase * (length + weight * (doubled + magnitude(doubled)));
            best = {frequency, both / magnitude(both), length * length / preamble_symbols};
        }
    }
    return best;
}

bool is_within_correction(const header_values& received, const header_values& sent)
{
    int wrong = 0;
    for (size_t i = 0; i < header_symbols; i++)
        wrong += !(sent[i] * received[i] > 0);
    return wrong < correctable_signs;
}

// Whether the header correlates with `sent` well above the noise, and at least half as strongly as
// the preamble's `amplitude` predicts.
bool resembles(const header_values& received, const header_values& sent, float amplitude)
{
    float sum = 0;
    float energy = 0;
    for (size_t i = 0; i < header_symbols; i++) {
        sum += sent[i] * received[i];
        energy += received[i] * received[i];
    }
    return sum > amplitude * header_symbols / 2 && sum * sum > least_header_match * energy;
}

} // namespace

// Writes the head to d_descrambled, with bursts blanked and at unit power. Returns its original
// RMS, or 0 if it is unusable.
float header_demodulator::descramble(planar_in head)
{
    static_assert(head_symbols % max_lanes == 0);
    power_summary power = measure_power(head, head_symbols);
    if (!std::isfinite(power.mean))
        return 0;
    if (power.peak > greatest_crest * power.mean) {
        std::copy_n(head.re, head_symbols, d_coherent.data().re);
        std::copy_n(head.im, head_symbols, d_coherent.data().im);
        blank(find_bursts(head, head_symbols, 0), 0, d_coherent.data(), head_symbols);
        head = d_coherent.data();
        power = measure_power(head, head_symbols);
    }
    const float rms = std::sqrt(power.mean);
    if (rms > 0)
        derotate(head, frame_rotations(), d_descrambled.data(), head_symbols, 1 / rms, 0);
    return rms;
}

header_reading header_demodulator::read(planar_in head, const std::optional<frame_header>& expected)
{
    const float rms = descramble(head);
    if (rms == 0)
        return {};

    const carrier found =
        find_carrier(d_descrambled.data(), expected ? steps_when_locked : steps_when_searching);
    if (found.preamble_match < (expected ? least_preamble_match / 3 : least_preamble_match))
        return {};
    mix(d_descrambled.data(), d_coherent.data(), head_symbols, 0, false, std::conj(found.phase),
        -found.frequency);
    header_values received;
    std::copy_n(d_coherent.data().re + preamble_symbols, header_symbols, received.begin());

    const float amplitude = std::sqrt(found.preamble_match / preamble_symbols);
    if (!expected)
        return {d_decoder.read(received), found.frequency, amplitude * rms};

    const header_values sent = encode_header(pack_header(*expected));
    const parsed_header as_expected{header_verdict::valid, expected->version(), *expected};
    parsed_header header =
        is_within_correction(received, sent) ? as_expected : d_decoder.read(received);
    if (header.verdict != header_verdict::valid && resembles(received, sent, amplitude))
        header = as_expected;
    return {header, found.frequency, amplitude * rms};
}

} // namespace gr::uep::phy::single_carrier
