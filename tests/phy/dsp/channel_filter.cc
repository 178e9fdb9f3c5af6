// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/channel_filter.h"
#include "../air.h"
#include "signal/interleaved_ops.h"
#include "signal/pulse.h"

#include <doctest/doctest.h>

using namespace gr::uep;
using namespace gr::uep::phy;

namespace
{

constexpr double ratio = 2.5;
constexpr size_t period = channel_filter::period;

/// Noise of this density between two frequencies, in symbol rates.
samples band_of_noise(double low, double high, double density, size_t count, uint64_t seed)
{
    gaussian_noise random(seed);
    const double edge = (high - low) / 2 / ratio;
    resampler shaped(low_pass(edge - 0.01, edge, 1), 1);
    shaped.push(with_noise(samples(count), density, random).data(), count);
    shaped.flush();
    planar_buffer planar(count);
    shaped.pull(planar.data(), count);
    samples out(count);
    join(planar.data(), out.data(), count);
    rotate(out.data(), out.data(), count, 1, pi * (low + high) / ratio);
    return out;
}

samples filtered(const samples& in, size_t piece)
{
    samples out;
    channel_filter filter(ratio, [&](const sample* given, size_t count) {
        out.insert(out.end(), given, given + count);
    });
    for (size_t done = 0; done < in.size(); done += piece)
        filter.push(&in[done], std::min(piece, in.size() - done));
    filter.finish();
    return out;
}

double error_db(const samples& got, const samples& wanted, size_t first, size_t end)
{
    double error = 0, power = 0;
    for (size_t i = first; i < end; i++) {
        error += std::norm(got.at(i) - wanted[i]);
        power += std::norm(wanted[i]);
    }
    return 10 * std::log10(error / power);
}

} // namespace

TEST_CASE("the channel filter leaves alone a signal off centre, a far tone, and DC")
{
    samples in = band_of_noise(-0.2, 0.8, 1, period + 20'000, 1);
    for (size_t i = 0; i < in.size(); i++)
        in[i] += 20.f + 20.f * phasor(-2 * pi * i / ratio);
    CHECK((filtered(in, 3000) == in));
}

TEST_CASE("the channel filter comes and goes with a neighbour, and the signal stays in its place")
{
    const samples wanted = band_of_noise(-0.5, 0.5, 1, 6 * period, 1);
    const samples neighbour = band_of_noise(0.55, 1.2, 1000, period, 2);
    samples in = wanted;
    for (size_t i = 0; i < period; i++)
        in[period / 2 + i] += neighbour[i];
    const samples out = filtered(in, in.size());
    CHECK(out.size() == in.size());
    CHECK(error_db(out, wanted, period + 9000, 3 * period / 2 - 500) < -25);
    CHECK(error_db(out, wanted, 2 * period, 6 * period) < -50);
    CHECK(std::equal(out.end() - period / 2, out.end(), in.end() - period / 2));
    CHECK((filtered(in, 777) == out));
}

TEST_CASE("the channel filter takes out a strong carrier from the first sample, though it drifts")
{
    const samples wanted = band_of_noise(-0.5, 0.5, 1, 2 * period, 1);
    samples in = wanted;
    for (size_t i = 0; i < in.size(); i++)
        in[i] += 20.f * phasor(0.777 * i + 2e-12 * i * i);
    // The loop's noise is 33 dB below the signal, and the error from its lag behind this drift 41
    // dB below.
    CHECK(error_db(filtered(in, 5000), wanted, 0, in.size()) < -30);
}
