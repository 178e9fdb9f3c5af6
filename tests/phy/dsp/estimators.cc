// SPDX-License-Identifier: GPL-3.0-or-later
#include "../air.h"
#include "phy/dsp/frequency_estimator.h"
#include "phy/dsp/kalman_smoother.h"
#include "phy/dsp/sample_store.h"
#include "phy/dsp/symbol_clock.h"

#include <doctest/doctest.h>

#include <numeric>

using namespace gr::uep;
using namespace gr::uep::phy;

TEST_CASE("the Kalman smoother finds a random walk's step, and has the Wiener smoother's error")
{
    gaussian_noise random(1);
    for (const float step : {2e-3f, 3e-2f, 1.f}) {
        CAPTURE(step);
        samples walk = with_noise(samples(100'000), step, random);
        for (size_t i = 1; i < walk.size(); i++)
            walk[i] += walk[i - 1];
        const samples measured = with_noise(walk, 1, random);
        const std::vector<float> weights(walk.size(), 1);
        CHECK(kalman_smoother::fit_process_noise(measured, weights) == step);

        kalman_smoother smoother;
        smoother.run(measured, weights, step);
        double with = 0, without = 0;
        for (size_t i = 0; i < walk.size(); i++) {
            with += std::norm(smoother.estimate(i) - walk[i]) / walk.size();
            without += std::norm(smoother.prediction(i) - walk[i]) / walk.size();
        }
        const double wiener = std::sqrt(step / (step + 4));
        CHECK(std::abs(with / wiener - 1) < 0.05);
        CHECK(std::abs(without * (1 / wiener - 1) - 1) < 0.05);
    }
}

TEST_CASE("the frequency estimator has the variance of delay and multiply, over its whole range")
{
    constexpr int count = 640, length = 64, sums = count / length, trials = 600;
    gaussian_noise random(2);
    for (const auto& [frequency, n0] :
         {std::pair{0.0, 6.3}, {0.1, 1.0}, {-0.95 * pi / 16, 0.1}, {0.95 * pi / 16, 0.1}}) {
        CAPTURE(frequency);
        samples tone(count);
        for (int i = 0; i < count; i++)
            tone[i] = phasor(frequency * i);
        double variance = 0;
        for (int trial = 0; trial < trials; trial++) {
            samples values = with_noise(tone, n0, random);
            variance += square(estimate_frequency(values) - frequency) / trials;
        }
        // The phase errors of the sums cancel between consecutive steps, except those of the first
        // and the last sum, and the noise-times-noise terms. The sums of 16 are made before the
        // offset is known, and so lose some of the tone's power.
        const double kept = std::norm(std::accumulate(&tone[0], &tone[16], sample()) / 16.f);
        const double sum_n0 = n0 / kept / length;
        const double theory =
            (sum_n0 + (sums - 1) * square(sum_n0) / 2) / square((sums - 1) * length);
        const double cramer_rao = 6 * n0 / (count * (square(count) - 1));
        CHECK(std::abs(variance / theory - 1) < 0.2);
        CHECK(variance > cramer_rao);
        CHECK(variance < 3.6 * cramer_rao / kept);
    }
}

TEST_CASE("the symbol clock's line reaches the Cramer-Rao bound, and knows its own error")
{
    constexpr int count = 21, spacing = 800, trials = 2000;
    constexpr double deviation = 0.01, period = 2 * (1 + 80e-6), start = 100.2;
    constexpr size_t span = (count - 1) * spacing;
    gaussian_noise random(3);
    double middle_variance = 0, drift_variance = 0, claimed = 0;
    for (int trial = 0; trial < trials; trial++) {
        symbol_clock clock(2, 100);
        std::vector<timing_error> errors;
        for (double time = 0; time <= span; time += spacing) {
            const double late = (clock.position(time) - (start + time * period)) / 2;
            errors.push_back({time, late + deviation * random.normal(), square(deviation)});
        }
        clock.fit(errors, span);
        middle_variance +=
            square((clock.position(span / 2) - start - span / 2 * period) / 2) / trials;
        drift_variance += square((clock.period() - period) * span / 2) / trials;
        claimed = square(clock.drift(span));
    }
    const double drift_bound = 12 * square(deviation) * (count - 1) / (count * (count + 1));
    CHECK(std::abs(middle_variance / (square(deviation) / count) - 1) < 0.1);
    CHECK(std::abs(drift_variance / drift_bound - 1) < 0.1);
    CHECK(std::abs(claimed / drift_bound - 1) < 0.01);
}

TEST_CASE("the DC estimate reaches the Cramer-Rao bound beside a tone 30 dB above the noise")
{
    constexpr int count = 4096, trials = 600;
    const sample dc(0.3f, -2);
    gaussian_noise random(4);
    samples clean(count);
    for (int i = 0; i < count; i++)
        clean[i] = dc + 31.6f * phasor(0.5 * i);
    double variance = 0;
    for (int trial = 0; trial < trials; trial++) {
        sample_store store(2, pulse(0.2));
        store.append(with_noise(clean, 1, random).data(), count);
        variance += std::norm(store.mean(0, count) - dc) / trials;
    }
    CHECK(std::abs(variance * count - 1) < 0.15);
}
