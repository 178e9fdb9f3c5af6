// SPDX-License-Identifier: GPL-3.0-or-later
#include "../air.h"
#include "phy/dsp/burst_blanker.h"
#include "phy/dsp/doppler_estimator.h"
#include "phy/dsp/noise_tracker.h"
#include "phy/dsp/tone_canceller.h"
#include "signal/vector_ops.h"

#include <doctest/doctest.h>

using namespace gr::uep;
using namespace gr::uep::phy;

namespace
{

planar_buffer planar(const samples& values)
{
    planar_buffer buffer(values.size());
    split(values.data(), buffer.data(), values.size());
    return buffer;
}

std::vector<float> squared_errors(size_t count, gaussian_noise& random)
{
    std::vector<float> errors;
    for (const sample value : with_noise(samples(count), 1, random))
        errors.push_back(std::norm(value));
    return errors;
}

} // namespace

TEST_CASE("the blanker takes bursts 20 dB up at any level, and noise only by the exponential law")
{
    gaussian_noise random(1);
    samples values = with_noise(samples(400000), 1, random);
    const double expected = values.size() * std::exp(-11);
    CHECK(find_bursts(planar(values).data(), values.size(), 1).size() < 3 * expected);

    // The level falls by 40 dB meanwhile.
    const auto level = [&](size_t i) {
        return std::pow(10.f, -2.f * i / values.size());
    };
    const auto is_hit = [](size_t i) {
        return i % 8000 < 40;
    };
    for (size_t i = 0; i < values.size(); i++)
        values[i] *= level(i) * (is_hit(i) ? 10 : 1);
    planar_buffer blanked = planar(values);
    blank(find_bursts(blanked.data(), values.size(), 0), 0, blanked.data(), values.size());
    double left = 0, lost = 0;
    for (size_t i = 0; i < values.size(); i++) {
        left += is_hit(i) * std::norm(blanked.data()[i] / level(i)) / 100;
        lost += !is_hit(i) && blanked.data()[i] == sample();
    }
    CHECK(left < 0.001 * 2000);
    CHECK(lost < 0.05 * 2000);
}

TEST_CASE("cancelling steady tones costs a few values' worth of signal, and a drifting one 1%")
{
    constexpr size_t count = 20000;
    gaussian_noise random(2);
    const samples sent = random_qpsk(count, random);
    tone_canceller canceller;
    CHECK(!canceller.cancel(planar(sent).data(), count));
    for (const double drift : {0.0, 1e-7}) {
        samples values = sent;
        for (size_t i = 0; i < count; i++)
            values[i] += phasor((1.2345 + drift * i / 2) * i) + 0.1f * phasor(-2.9 * i);
        planar_buffer cleaned = planar(values);
        REQUIRE(canceller.cancel(cleaned.data(), count));
        double error = 0;
        for (size_t i = 0; i < count; i++)
            error += std::norm(cleaned.data()[i] - sent[i]);
        CHECK(error < (drift > 0 ? 0.01 * count : 30));
    }
}

TEST_CASE("steady noise is seldom called uneven, and jumps are tracked to their edges")
{
    gaussian_noise random(3);
    int alarms = 0;
    for (int trial = 0; trial < 2000; trial++)
        alarms += is_uneven(squared_errors(656, random).data(), 656);
    CHECK(alarms <= 6);

    const auto truth = [](size_t i) {
        return i / 100 == 2 ? 300.f : i / 100 == 6 ? 8.f : 1.f;
    };
    std::vector<float> errors = squared_errors(1000, random);
    for (size_t i = 0; i < errors.size(); i++)
        errors[i] = i % 50 == 25 ? -1 : errors[i] * truth(i);
    CHECK(is_uneven(errors.data(), errors.size()));
    const std::vector<float> tracked = track_noise(errors);
    size_t wrong = 0;
    for (size_t i = 0; i < errors.size(); i++)
        wrong += std::abs(10 * std::log10(tracked[i] / truth(i))) > 2;
    CHECK(wrong < 0.05 * errors.size());
}

TEST_CASE("the Doppler estimator gives the greatest shift of Jakes' spectrum, and 0 without fading")
{
    constexpr size_t run = 656, paths = 31;
    gaussian_noise random(4);
    for (const double doppler : {0.0, 1e-4, 1e-3, 1e-2}) {
        doppler_estimator estimator;
        std::vector<float> envelope(run);
        for (int trial = 0; trial < 300; trial++) {
            // Clarke's model: equal paths from all round, with new phases for each run.
            sample gains[paths], turns[paths];
            for (size_t k = 0; k < paths; k++) {
                gains[k] = phasor(2 * pi * random.uniform()) / std::sqrt(float(paths));
                turns[k] = phasor(2 * pi * doppler * std::cos(2 * pi * k / paths));
            }
            for (float& value : envelope) {
                sample sum;
                for (size_t k = 0; k < paths; k++)
                    sum += gains[k] *= turns[k];
                value = std::abs(sum) + 0.2f * random.normal();
            }
            estimator.add(envelope.data(), run, 3);
        }
        CHECK(std::abs(estimator.spread() - doppler) <= 0.15 * doppler);
    }
}
