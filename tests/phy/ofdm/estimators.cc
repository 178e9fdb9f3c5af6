// SPDX-License-Identifier: GPL-3.0-or-later
// Each OFDM estimator, against theory.
#include "phy/ofdm/interference.h"
#include "phy/ofdm/ofdm.h"
#include "phy/ofdm/pilot_detector.h"
#include "phy/ofdm/fft_demodulator.h"
#include "phy/ofdm/wiener_filter.h"

#include "../air.h"

#include <doctest/doctest.h>

using namespace gr::uep;
using namespace gr::uep::phy;
using namespace gr::uep::phy::ofdm;

namespace
{

const mode& usual = modes[0];

// The delay of the transmitter's filter, in samples.
constexpr double filter_delay = 38.4;

planar_buffer planar(const samples& values)
{
    planar_buffer buffer(values.size());
    split(values.data(), buffer.data(), values.size());
    return buffer;
}

samples transmit(const mode& form, double esn0_db, const impairments& faults)
{
    gaussian_noise random(1);
    return pass_through(channel_model(esn0_db, 2, faults, 1, nominal_level_db),
                        pass_through(framer(make_transmitter(form, {2, 0.2}), {min_payload, 0, 1}),
                                     random_qpsk(3 * min_payload, random)));
}

/// The channel gain on one subcarrier, for two paths with delays of 7.25 and -20 symbol periods.
complex two_paths(size_t subcarrier)
{
    const double turn = -2 * pi * subcarrier / usual.subcarriers;
    return std::polar(0.8, 7.25 * turn) + std::polar(0.6, 1 - 20 * turn);
}

std::vector<pilot> pilots_of_two_paths(double noise, gaussian_noise& random)
{
    std::vector<pilot> pilots;
    for (uint32_t symbol = 0; symbol < usual.window_symbols(); symbol++)
        for (size_t at = usual.first_pilot(symbol); at < usual.subcarriers;
             at += usual.pilot_spacing)
            pilots.push_back({symbol, static_cast<uint32_t>(at / usual.pilot_step()),
                              two_paths(at) + complex(with_noise({0}, noise, random)[0]), 1});
    return pilots;
}

} // namespace

TEST_CASE("the Toeplitz solver inverts its matrix")
{
    constexpr size_t size = 96;
    gaussian_noise random(1);
    std::vector<complex> column(size), y(size), x(size);
    for (size_t i = 0; i < size; i++) {
        column[i] = std::polar(1.0, 0.3 * i) + std::polar(std::pow(0.9, i), -1.1 * i);
        y[i] = {random.normal(), random.normal()};
    }
    column[0] += 1e-3;
    toeplitz_solver solver(size);
    solver.factor(column.data());
    solver.solve(y.data(), x.data());
    for (size_t i = 0; i < size; i++) {
        complex product;
        for (size_t k = 0; k < size; k++)
            product += (i >= k ? column[i - k] : std::conj(column[k - i])) * x[k];
        CHECK(std::abs(product - y[i]) < 1e-9);
    }
}

TEST_CASE("cyclic prefixes and pilots give the mode, the frame, the offset and inversion at -3 dB")
{
    for (const mode& form : modes)
        for (const bool inverted : {false, true}) {
            impairments faults;
            faults.carrier_offset = inverted ? 0.2503 : -0.2471;
            faults.inverted = inverted;
            const planar_buffer air = planar(transmit(form, -3, faults));
            constexpr size_t skipped = 25000, count = 32768;
            for (const mode& other : modes)
                REQUIRE(detect_cyclic_prefix(other, air.data() + skipped, count).has_value() ==
                        (&other == &form));
            const auto found =
                pilot_detector(form).find(air.data() + skipped, count,
                                          *detect_cyclic_prefix(form, air.data() + skipped, count));
            REQUIRE(found);
            CHECK(found->inverted == inverted);
            const double start =
                filter_delay + 2.0 * form.min_ofdm_symbols() * form.ofdm_symbol_length();
            CHECK(std::abs(found->start + skipped - start) < 2 * form.cyclic_prefix / 4);
            // A correlation that is 12 standard deviations above the noise has a phase error of
            // about 1% of a cycle.
            CHECK(std::abs(found->frequency / pi - faults.carrier_offset) * form.subcarriers <
                  0.04);
        }
}

TEST_CASE("noise and a tone seldom pass for cyclic prefixes")
{
    gaussian_noise random(2);
    samples tone(32768);
    for (size_t i = 0; i < tone.size(); i++)
        tone[i] = phasor(0.37 * i);
    size_t alarms = 0;
    for (int trial = 0; trial < 200; trial++) {
        const planar_buffer air = planar(with_noise(tone, 1, random));
        for (const mode& form : modes)
            alarms += detect_cyclic_prefix(form, air.data(), tone.size()).has_value();
    }
    CHECK(alarms <= 3);
}

TEST_CASE(
    "the profile finds the paths, and the Wiener filter's error is its freedom over the pilots")
{
    constexpr double noise = 0.01;
    constexpr int windows = 100;
    gaussian_noise random(3);
    wiener_filter filter(usual);
    scattering_profile profile(usual);
    std::vector<float> periodograms;
    planar_buffer terms;
    double error = 0, claimed = 0;
    for (int window = -40; window < windows; window++) {
        const std::vector<pilot> pilots = pilots_of_two_paths(noise, random);
        filter.fit(pilots, usual.window_symbols(), profile, noise);
        filter.interpolate(profile, terms);
        for (size_t symbol = 0; window >= 0 && symbol < usual.window_symbols(); symbol++) {
            claimed += filter.error(symbol) * noise * usual.subcarriers;
            for (size_t at = 0; at < usual.subcarriers; at++) {
                complex gain;
                for (size_t term = 0; term < filter.terms(); term++)
                    gain += filter.polynomials(symbol)[term] *
                            terms.data()[term * usual.subcarriers + at];
                error += std::norm(gain - two_paths(at));
            }
        }
        const double share = filter.periodograms(pilots, 1, periodograms);
        profile.add(periodograms, share * noise, window < -20 ? 0.05 : 0);
    }
    CHECK(std::abs(10 * std::log10(error / claimed)) < 1.5);
    // The error, as degrees of freedom out of the 560 pilots. It would be 2 if the two delays were
    // known exactly, and 128 if nothing were known of them.
    const double freedom =
        error / (windows * usual.window_symbols() * usual.subcarriers) / noise * 560;
    CHECK(freedom > 2);
    CHECK(freedom < 20);

    const std::vector<echo> echoes = profile.echoes();
    REQUIRE(echoes.size() == 2);
    CHECK(std::abs(echoes[0].delay + 27.25) < 0.05);
    CHECK(std::abs(echoes[0].power_db - 20 * std::log10(0.6 / 0.8)) < 0.1);
}

TEST_CASE("blanking a share b of an OFDM symbol leaves b / (1 - b) of noise, and says so")
{
    constexpr size_t size = 640, symbols = 9;
    gaussian_noise random(4);
    const samples clean = with_noise(samples(symbols * size), 1, random);
    samples hit = clean;
    random.add(&hit[4 * size + 100], &hit[4 * size + 100], 64, 100);
    planar_buffer values = planar(hit);
    std::vector<float> noise;
    CHECK(blank_bursts(values.data(), symbols, size, noise) == doctest::Approx(1).epsilon(0.05));
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        double error = 0;
        for (size_t i = symbol * size; i < (symbol + 1) * size; i++)
            error += std::norm(values.data()[i] - clean[i]) / size;
        const double expected = symbol == 4 ? 0.1 / 0.9 : 0;
        CHECK(std::abs(error - expected) <= 0.35 * expected);
        CHECK(std::abs(noise[symbol] - expected) <= 0.25 * expected);
    }
}

TEST_CASE("cancelling a tone as strong as the signal costs one subcarrier's power")
{
    const auto cells = [](const char* tones) {
        impairments faults;
        faults.tones = tones;
        const samples air = transmit(usual, INFINITY, faults);
        sample_store store(2, pulse(0.2));
        store.append(air.data(), air.size());
        front_end tuned;
        tuned.end = store.size();
        received_grid grid;
        for (size_t symbol = 0; symbol < 100; symbol++)
            grid.numbers.push_back(symbol % usual.min_ofdm_symbols());
        fft_demodulator(usual, 2).read(store, tuned, filter_delay, 2, grid);
        return grid;
    };
    const received_grid clean = cells("");
    for (const char* tone : {"250k/0", "-701.1k/0", "33.2k/0"}) {
        const received_grid cancelled = cells(tone);
        double error = 0;
        for (size_t i = 0; i < clean.cells.size(); i++)
            error += std::norm(cancelled.cells.data()[i] - clean.cells.data()[i]);
        CAPTURE(tone);
        // The error can exceed 1 because the subcarrier may carry a pilot, of power 3, in one OFDM
        // symbol in 8, and because the tone's frequency is not estimated exactly.
        CHECK(error / clean.numbers.size() / clean.power > 0.7);
        CHECK(error / clean.numbers.size() / clean.power < 1.6);
    }
}

TEST_CASE("the front end's estimator finds the DC offset and the image, and invents neither")
{
    gaussian_noise random(5);
    for (const float size : {0.f, 1.f}) {
        const sample dc = size * sample(0.3f, -0.1f), image = size * sample(0.05f, 0.04f);
        samples values = with_noise(samples(20 * 40000), 1, random);
        for (sample& value : values)
            value += image * std::conj(value) + dc;
        sample_store store(2, pulse(0.2));
        store.append(values.data(), values.size());
        front_end_estimator estimator;
        front_end found;
        planar_buffer scratch;
        for (ptrdiff_t first = 0; first < store.size(); first += 40000)
            estimator.update(store, first, first + 40000, scratch, found);
        // Three standard deviations: for N samples, the variances are 1 / N and 1 / (2 N).
        CHECK(std::abs(found.dc - dc) <= size * 3 / std::sqrt(20 * 40000));
        CHECK(std::abs(found.image - image) <= size * 3 / std::sqrt(2 * 20 * 16384));
    }
}
