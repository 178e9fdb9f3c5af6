// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/gain_control.h"

#include "channel/gaussian_noise.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <functional>

using namespace gr::uep;

namespace
{

using samples = std::vector<std::complex<float>>;
constexpr double rate = 1e6;
/// A HackRF's buffer size. At this low rate, a buffer takes the longest, which is the worst case.
constexpr size_t buffer = 131072;

samples gaussian()
{
    samples made(buffer);
    gaussian_noise(1).add(made.data(), made.data(), buffer, 1);
    return made;
}

samples tone()
{
    samples made(buffer);
    for (size_t i = 0; i < buffer; i++)
        made[i] = std::polar(1.0, 0.7 * i);
    return made;
}

/// An 8-bit converter with a DC spike.
samples convert(const samples& input, double level_db)
{
    const auto gain = static_cast<float>(std::pow(10, level_db / 20));
    const auto quantise = [](float x) {
        return std::rint(std::clamp(x, -1.f, 1.f) * 127) / 127;
    };
    samples output(input.size());
    for (size_t i = 0; i < input.size(); i++)
        output[i] = {quantise(gain * input[i].real() + 0.03f), quantise(gain * input[i].imag())};
    return output;
}

/// The ratio of the signal to the clipping and quantisation noise.
double converter_snr_db(const samples& input, double level_db)
{
    const samples output = convert(input, level_db);
    const double gain = std::pow(10, level_db / 20);
    double error = 0;
    for (size_t i = 0; i < input.size(); i++)
        error += std::norm(std::complex<double>(output[i]) - 0.03 -
                           gain * std::complex<double>(input[i]));
    return level_db - 10 * std::log10(error / input.size());
}

struct receiver {
    static std::vector<double> ladder()
    {
        std::vector<double> gains;
        for (double gain = 0; gain <= 102; gain += 2)
            gains.push_back(gain);
        return gains;
    }

    double gain() const { return 2.0 * control.rung(); }

    /// Returns the number of gain changes. The buffer after each change is skipped, as in a radio.
    int run(const samples& input, double seconds, const std::function<double(double)>& level_db)
    {
        int changes = 0;
        for (const double end = time + seconds; time + buffer / rate < end; time += buffer / rate) {
            if (control.observe(convert(input, level_db(time) + gain()).data(), buffer)) {
                changes++;
                time += buffer / rate;
            }
        }
        return changes;
    }
    int run(const samples& input, double seconds, double level_db)
    {
        return run(input, seconds, [=](double) { return level_db; });
    }

    gain_control control{ladder(), 16, rate};
    double time = 0;
};

} // namespace

TEST_CASE("gain control comes within a step of the best gain in 2 s, and stays there")
{
    for (const samples& input : {gaussian(), tone()}) {
        double best = -INFINITY;
        for (double level = -16; level < 2; level += 0.5)
            best = std::max(best, converter_snr_db(input, level));
        receiver radio;
        for (const double level : {-90.3, -40.3, -90.3, -61.0, -11.0, -20.7, -13.4}) {
            CAPTURE(level);
            CHECK(radio.run(input, 2, level) <= 3);
            CHECK(converter_snr_db(input, level + radio.gain()) > best - 2.5);
            CHECK(radio.run(input, 2, level) == 0);
        }
    }
}

TEST_CASE("gain control stops following a signal that fades")
{
    const samples input = tone();
    const auto fading = [](double time) {
        return -50 + 20 * std::log10(0.05 + std::fabs(std::sin(time) + std::sin(1.7 * time)));
    };
    receiver radio;
    radio.run(input, 15, fading);
    CHECK(radio.run(input, 30, fading) <= 2);
}

TEST_CASE("gain control lets rare impulses clip, and knows when it can do no more")
{
    samples input = gaussian();
    receiver calm, disturbed;
    calm.run(input, 2, -50);
    for (size_t i = 0; i < buffer; i++)
        input[i] *= i % 20000 < 100 ? 10 : 1;
    disturbed.run(input, 2, -50);
    CHECK(disturbed.gain() == calm.gain());
    CHECK(!calm.control.is_overloaded());
    calm.run(input, 1, 0);
    CHECK(calm.control.is_overloaded());
}
