// SPDX-License-Identifier: GPL-3.0-or-later
#include "../air.h"
#include "phy/single_carrier/equalizer.h"
#include "phy/single_carrier/header_demodulator.h"
#include "phy/single_carrier/preamble_detector.h"
#include "phy/single_carrier/single_carrier.h"
#include "phy/single_carrier/timing_error_detector.h"

#include <doctest/doctest.h>

using namespace gr::uep;
using namespace gr::uep::phy;
using namespace gr::uep::phy::single_carrier;

namespace
{

const frame_header header{16384, 5, 7};
constexpr size_t length = frame_length(16384);

/// A frame at one sample per symbol, between symbols of other frames.
struct symbol_frame {
    static constexpr size_t margin = 64;

    explicit symbol_frame(gaussian_noise& random) : sent(random_qpsk(length + 2 * margin, random))
    {
        pilots.assign(header, length);
        for (size_t i = 0; i < pilots.size(); i++)
            sent[margin + pilots.positions[i]] = pilots.values[i];
    }

    /// The frame after a channel with these taps, of which number `main` has no delay, and noise.
    /// The result is valid until the next call.
    planar_in through(const samples& taps, size_t main, double n0, gaussian_noise& random)
    {
        samples out(sent.size());
        for (size_t i = taps.size(); i + main < sent.size(); i++)
            for (size_t k = 0; k < taps.size(); k++)
                out[i] += taps[k] * sent[i + main - k];
        received.resize(out.size());
        split(with_noise(out, n0, random).data(), received.data(), out.size());
        return received.data() + margin;
    }

    samples sent;
    pilot_symbols pilots;
    planar_buffer received;
};

/// The raised-cosine pulse, sampled this many symbols late. Tap 12 has no delay.
samples late_by(double late)
{
    samples taps;
    for (int k = -12; k <= 12; k++)
        taps.push_back(static_cast<float>(pulse(0.2).raised_cosine(k + late)));
    return taps;
}

} // namespace

TEST_CASE("every length of frame has at most 8% overhead")
{
    size_t too_long = 0;
    for (size_t payload = min_payload; payload <= max_payload; payload++)
        too_long += 92 * frame_length(payload) > 100 * payload;
    CHECK(too_long == 0);
}

TEST_CASE("the channel estimator's power and noise are unbiased, and near the Cramer-Rao bound")
{
    constexpr int trials = 150;
    gaussian_noise random(1);
    symbol_frame frame(random);
    channel_estimator channel;
    for (const double n0 : {2.0, 1e-5}) {
        CAPTURE(n0);
        double power = 0, noise = 0, noise_variance = 0;
        for (int trial = 0; trial < trials; trial++) {
            channel.fit(frame.through({sample(0, 3)}, 0, 9 * n0, random), frame.pilots);
            power += channel.power() / 9 / trials;
            noise += channel.n0() / n0 / trials;
            noise_variance += square(channel.n0() / n0 - 1) / trials;
        }
        // The Cramer-Rao bounds on the relative variance of N0, using only the scattered pilots,
        // and using all known symbols.
        const double from_scattered = (1 + 2 * n0) / frame.pilots.scattered();
        const double from_all = (1 + 2 * n0) / frame.pilots.size();
        CHECK(std::abs(power - 1) < 0.025);
        CHECK(std::abs(noise - 1) < 0.04);
        CHECK(noise_variance > from_all);
        CHECK(noise_variance < 1.5 * from_scattered);
    }
}

TEST_CASE("reliabilities are the power gain through a fade, and 0 where the signal is gone")
{
    gaussian_noise random(2);
    symbol_frame frame(random);
    const auto amplitude = [](size_t i) {
        return std::max(0.0, 0.7 + std::cos(2 * pi * i / 12000));
    };
    for (size_t i = 0; i < length; i++)
        frame.sent[frame.margin + i] *= sample(std::polar(amplitude(i), 6e-3 * i));
    const planar_in symbols = frame.through({1}, 0, 1e-6, random);
    channel_estimator channel;
    channel.fit(symbols, frame.pilots);
    planar_buffer payload(header.payload_symbols);
    std::vector<float> reliabilities;
    channel.extract_payload(symbols, frame.pilots, payload.data(), reliabilities);

    REQUIRE(reliabilities.size() == header.payload_symbols);
    double worst = 0, worst_size = 0;
    for (size_t i = 0; i < reliabilities.size(); i++) {
        const double expected = amplitude(head_symbols + i + i / payload_per_pilot);
        worst = std::max(worst, std::abs(std::sqrt(reliabilities[i] * channel.power()) - expected));
        if (expected > 0.3)
            worst_size = std::max(worst_size, std::abs(std::abs(payload.data()[i]) - 1.0));
    }
    CHECK(worst < 0.02);
    CHECK(worst_size < 0.02);
    CHECK(reliabilities[5000] == 0);
    CHECK(payload.data()[5000] == sample());
}

TEST_CASE("the timing error detector's S-curve has unit slope, and keeps its sign")
{
    gaussian_noise random(3);
    symbol_frame frame(random);
    timing_error_detector detector(pulse(0.2));
    channel_estimator channel;
    for (const double late : {-0.5, -0.15, -0.05, 0.02, 0.1, 0.3, 0.5}) {
        CAPTURE(late);
        const planar_in symbols = frame.through(late_by(late), 12, 1e-4, random);
        channel.fit(symbols, frame.pilots);
        const auto& errors = detector.measure(symbols, frame.pilots, channel);
        double sum = 0, weights = 0;
        for (const timing_error& error : errors) {
            sum += error.late / error.variance;
            weights += 1 / error.variance;
        }
        const double slope = sum / weights / late;
        CHECK(slope > 0.5);
        if (std::abs(late) <= 0.15)
            CHECK(std::abs(slope - 1) < 0.1);
    }
}

TEST_CASE("the timing error detector has the variance that it claims, near the Cramer-Rao bound")
{
    constexpr double n0 = 0.03;
    gaussian_noise random(4);
    symbol_frame frame(random);
    timing_error_detector detector(pulse(0.2));
    channel_estimator channel;
    double squares = 0, claimed = 0, runs = 0;
    for (int trial = 0; trial < 40; trial++) {
        const planar_in symbols = frame.through({1}, 0, n0, random);
        channel.fit(symbols, frame.pilots);
        const auto& errors = detector.measure(symbols, frame.pilots, channel);
        for (size_t i = 1; i + 1 < errors.size(); i++, runs++) {
            squares += square(errors[i].late);
            claimed += errors[i].variance;
        }
    }
    // At one sample per symbol, a run of 32 pilots sees only the slopes of their neighbours'
    // pulses.
    double slopes = 0;
    for (size_t k = 0; k < 25; k++)
        slopes += std::norm(late_by(1e-3)[k] - late_by(-1e-3)[k]) / square(2e-3);
    const double cramer_rao = n0 / (2 * 32 * slopes);
    CHECK(std::abs(squares / claimed - 1) < 0.15);
    CHECK(squares / runs > 0.9 * cramer_rao);
    CHECK(squares / runs < 1.25 * cramer_rao);
}

TEST_CASE("the equaliser has the Wiener filter's error, and leaves a flat channel alone")
{
    gaussian_noise random(5);
    symbol_frame frame(random);
    channel_estimator channel;
    equalizer taps;
    for (const double n0 : {0.3, 0.01})
        for (const size_t delay : {0, 1, 3, 7}) {
            CAPTURE(n0);
            CAPTURE(delay);
            const float echo = 0.4f;
            samples paths(delay + 1);
            paths[delay] = sample(0, echo);
            paths[0] = 1;
            const planar_in symbols = frame.through(paths, 0, n0, random);
            channel.fit(symbols, frame.pilots);
            REQUIRE(taps.train(symbols, frame.pilots, channel) == (delay > 0));
            if (delay == 0)
                continue;
            planar_buffer out(length);
            taps.apply(symbols, out.data(), length);
            // The error that is left once the output has the best gain.
            std::complex<double> correlation;
            double energy = 0;
            for (size_t i = 0; i < length; i++) {
                correlation += out.data()[i] * std::conj(frame.sent[frame.margin + i]);
                energy += std::norm(out.data()[i]);
            }
            const double error = 1 - std::norm(correlation) / (energy * length);
            const double wiener = n0 / std::sqrt(square(1 + square(echo) + n0) - 4 * square(echo));
            CHECK(error > 0.97 * wiener);
            CHECK(error < 1.15 * wiener);
        }
}

TEST_CASE("the head's frequency estimate lies between the Cramer-Rao bounds of head and preamble")
{
    constexpr int trials = 300;
    constexpr double n0 = 1, grid = 4e-4;
    gaussian_noise random(6);
    const head_values sent = head_of(header);
    header_demodulator demodulator;
    planar_buffer head(head_symbols);
    double variance = 0;
    int decoded = 0;
    for (int trial = 0; trial < trials; trial++) {
        const double frequency = 0.015 * (2.0 * trial / trials - 1);
        samples turned(head_symbols);
        for (size_t i = 0; i < head_symbols; i++)
            turned[i] = sent[i] * phasor(trial + frequency * i);
        split(with_noise(turned, n0, random).data(), head.data(), head_symbols);
        const header_reading reading = demodulator.read(head.data(), std::nullopt);
        variance += square(reading.frequency - frequency) / trials;
        decoded += pack_header(reading.header.fields) == pack_header(header);
    }
    const auto cramer_rao = [&](double count) {
        return 6 * n0 / (count * count * count);
    };
    CHECK(decoded == trials);
    CHECK(variance > cramer_rao(head_symbols));
    CHECK(variance < cramer_rao(preamble_symbols) / 4 + square(grid) / 12);
}

TEST_CASE("the preamble detector's time and frequency are 3.4 dB from the Cramer-Rao bound")
{
    constexpr int trials = 400, silence = 1000;
    constexpr double n0 = 0.5;
    gaussian_noise random(7);
    samples clean =
        pass_through(framer(make_transmitter({2, 0.2}, 1), header), random_qpsk(1, random));
    clean.insert(clean.begin(), silence, 0);
    clean.resize(preamble_detector::block);
    preamble_detector detector(2);
    double time_variance = 0, frequency_variance = 0;
    for (int trial = 0; trial < trials; trial++) {
        impairments faults;
        faults.carrier_offset = 0.1 * (2.0 * trial / trials - 1);
        faults.inverted = trial % 2;
        const samples air = pass_through(
            channel_model(-10 * std::log10(n0), 2, faults, trial, nominal_level_db), clean);
        sample_store store(2, pulse(0.2));
        store.append(air.data(), air.size());
        const auto found = detector.scan(store, 0);
        REQUIRE(!found.empty());
        REQUIRE(found[0].tuned.inverted == faults.inverted);
        const double offset = (faults.inverted ? -1 : 1) * found[0].tuned.frequency / pi;
        time_variance += square((found[0].start - silence) / 2 - pulse(0.2).half_width()) / trials;
        frequency_variance += square(offset - faults.carrier_offset) / trials;
    }
    // The bound on one peak's timing, for non-coherent detection of a flat spectrum one symbol rate
    // wide.
    const double peak_bound = 3 * n0 / (2 * pi * pi * chirp_symbols);
    const double ratios[] = {time_variance / (peak_bound / 2),
                             frequency_variance / (2 * peak_bound / square(2 * chirp_symbols))};
    // The filters are 1.3 symbol rates wide, and the timing variance grows as the cube of that.
    for (const double ratio : ratios)
        CHECK(std::abs(ratio / std::pow(1.3, 3) - 1) < 0.3);
}

TEST_CASE("the preamble detector's false alarms follow the exponential law, at any level")
{
    constexpr int blocks = 3000;
    gaussian_noise random(8);
    preamble_detector detector(2);
    samples noise(preamble_detector::block);
    size_t alarms = 0;
    for (int i = 0; i < blocks; i++) {
        noise.assign(noise.size(), 0);
        random.add(noise.data(), noise.data(), noise.size(), i % 2 ? 1e-8f : 1e4f);
        sample_store store(2, pulse(0.2));
        store.append(noise.data(), noise.size());
        alarms += !detector.scan(store, 0).empty();
    }
    // Two exponential values of mean 1 exceed 10 and 5, and their sum 23, with the probability 9
    // exp(-23). The first peak may lie anywhere in the block, and the second in either of two
    // windows of 157.6 symbols.
    const double pairs = (preamble_detector::block - 2 * detector.lead()) * 2 * (2 * 157.6);
    const double union_bound = blocks * pairs * 9 * std::exp(-23);
    CHECK(alarms < union_bound + 2 * std::sqrt(union_bound));
    CHECK(alarms > union_bound / 5);
}
