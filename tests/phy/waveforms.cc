// SPDX-License-Identifier: GPL-3.0-or-later
// What phy/frame/waveform.h promises, checked on every waveform in the list.
#include "phy/waveforms.h"

#include "air.h"

#include <doctest/doctest.h>

#include <cstring>
#include <numeric>

using namespace gr::uep;
using namespace gr::uep::phy;

namespace
{

const frame_header some_header{16391, counter_modulus - 1, 0xdeadbeef};
const sample sent(0, 1);

samples modulate(const waveform& form, size_t frames, double ratio)
{
    return pass_through(framer(form.make_transmitter({ratio, 0.2}, 1), some_header),
                        samples(frames * some_header.payload_symbols, sent));
}

samples transmit(const waveform& form, size_t frames, double ratio, double esn0_db,
                 const impairments& faults)
{
    return pass_through(channel_model(esn0_db, ratio, faults, 1, nominal_level_db),
                        modulate(form, frames, ratio));
}

struct reception {
    std::vector<frame_header> headers;
    std::vector<float> errors;    // each symbol's squared error
    std::vector<float> variances; // each symbol's noise variance, as the receiver reports it
    size_t steady_frames = 0;
};

reception receive(const waveform& form, const samples& in, double ratio, size_t piece = 5000)
{
    const auto receiver = form.make_receiver({ratio, 0.2});
    reception got;
    const auto collect = [&] {
        while (const auto frame = receiver->next_frame()) {
            got.headers.push_back(frame->header);
            got.steady_frames += !frame->reliabilities;
            for (size_t i = 0; i < frame->header.payload_symbols; i++) {
                got.errors.push_back(std::norm(frame->symbols[i] - sent));
                got.variances.push_back(frame->n0 /
                                        (frame->reliabilities ? frame->reliabilities[i] : 1));
            }
        }
    };
    for (size_t done = 0; done < in.size(); done += piece) {
        receiver->push(&in[done], std::min(piece, in.size() - done));
        collect();
    }
    receiver->finish();
    collect();
    return got;
}

double mean(const std::vector<float>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

} // namespace

TEST_CASE("a waveform's frames have the length, the level and the headers that it states")
{
    for (const waveform& form : waveforms()) {
        CAPTURE(form.name);
        const samples air = modulate(form, 2, 3);
        CHECK(air.size() - modulate(form, 1, 3).size() ==
              doctest::Approx(3 * form.frame_length(some_header.payload_symbols)).epsilon(1e-4));
        double energy = 0;
        for (const sample value : air)
            energy += std::norm(value);
        CHECK(std::abs(10 * std::log10(energy / air.size()) - nominal_level_db) < 0.05);

        const reception got = receive(form, air, 3);
        REQUIRE(got.headers.size() == 2);
        CHECK(pack_header(got.headers[0]) == pack_header(some_header));
        CHECK(got.headers[1].counter == 0);
        CHECK(got.steady_frames == 2);
    }
}

TEST_CASE("frames arrive alike however the samples are cut up")
{
    impairments faults;
    faults.clock_offset_ppm = -100;
    faults.carrier_offset = 0.25;
    faults.echo_db = -10;
    faults.phase_noise = 1e-6;
    for (const waveform& form : waveforms())
        for (const double ratio : {2.0, 5.7}) {
            const samples air = transmit(form, 2, ratio, 20, faults);
            const reception whole = receive(form, air, ratio, air.size());
            const reception pieces = receive(form, air, ratio, 1);
            REQUIRE(whole.headers.size() == 2);
            CHECK(mean(whole.errors) < 0.016);
            CHECK(pieces.errors == whole.errors);
            CHECK(pieces.variances == whole.variances);
        }
}

TEST_CASE("in Rayleigh fading each symbol has the noise that its reliability says")
{
    impairments faults;
    faults.rician_k = 0;
    for (const waveform& form : waveforms()) {
        faults.fading_rate = form.name == std::string("ofdm-long") ? 2.5e-5 : 5e-5;
        const reception got = receive(form, transmit(form, 20, 2, 20, faults), 2);
        // From above the mean power down to fades of 20 dB.
        for (const float least : {0.003f, 0.01f, 0.03f, 0.1f, 0.3f}) {
            std::vector<float> ratios;
            for (size_t i = 0; i < got.errors.size(); i++)
                if (got.variances[i] >= least && got.variances[i] < 3.3f * least)
                    ratios.push_back(got.errors[i] / got.variances[i]);
            CAPTURE(least);
            REQUIRE(ratios.size() > 2000);
            CHECK(std::abs(10 * std::log10(mean(ratios))) < 0.5);
        }
    }
}

TEST_CASE("frames that are cut, spliced and overwritten give only finite symbols")
{
    for (const waveform& form : waveforms()) {
        const samples air = transmit(form, 2, 2, 10, {});
        gaussian_noise random(2);
        samples mangled;
        for (int piece = 0; piece < 140; piece++) {
            const size_t first = piece % 2 ? random.bits() % air.size() : 0;
            const size_t count = random.bits() % (air.size() - first);
            const float gain = std::exp(5 * random.normal());
            for (size_t i = first; i < first + count; i++)
                mangled.push_back(gain * air[i]);
            for (size_t junk = random.bits() % 4 * 50; junk > 0; junk--) {
                const uint64_t bits = random.bits();
                float parts[2];
                std::memcpy(parts, &bits, sizeof parts);
                mangled.emplace_back(parts[0], parts[1]);
            }
        }
        const reception got = receive(form, mangled, 2);
        CHECK(got.headers.size() > 5);
        CHECK(std::isfinite(mean(got.errors)));
        CHECK(
            std::all_of(got.variances.begin(), got.variances.end(), [](float v) { return v > 0; }));
    }
}
