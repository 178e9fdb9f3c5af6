// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/path_gains.h"

#include "signal/pulse.h"

namespace gr::uep
{
namespace
{

constexpr size_t sinusoids_per_path = 64; // deep fades are then within 1% as common as Rayleigh's
constexpr uint64_t first_random_stream = 16;
constexpr double radians_between_knots = 0.04; // linear interpolation then errs by -74 dB
constexpr double longest_knot_spacing = 1024;

double scattered_share(const path& each) { return 1 / (1 + each.rice_factor); }

std::complex<double> steady_gain(const path& each)
{
    return std::polar(amplitude(each.power_db) * std::sqrt(1 - scattered_share(each)),
                      each.phase * pi / 180);
}

/// The power that a signal of power 1 has after the paths. Steady paths within a few symbols of
/// each other add coherently, weighted by the pulse's autocorrelation, which hardly depends on
/// roll-off.
double mean_power(const std::vector<path>& paths, double symbol_rate)
{
    const pulse shape(0.2);
    double power = 0;
    for (const path& one : paths) {
        power += std::pow(amplitude(one.power_db), 2) * scattered_share(one);
        for (const path& other : paths)
            if (one.shift == other.shift)
                power += (steady_gain(one) * std::conj(steady_gain(other))).real() *
                         shape.raised_cosine((one.delay - other.delay) * 1e-6 * symbol_rate);
    }
    return std::max(power, 1e-4);
}

/// The highest frequency in a path's gain, in hertz.
double highest_frequency(const path& each) { return std::max(std::abs(each.shift), each.doppler); }

} // namespace

path_gains::path_gains(uint64_t seed)
    : d_seed(seed), d_common(common_fading_sinusoids, gaussian_noise(seed, common_fading_stream))
{
}

void path_gains::set(const path_list& channel, double symbol_rate, double sample_rate)
{
    double earliest = INFINITY, hertz = 0;
    for (const path& each : channel.paths) {
        earliest = std::min(earliest, each.delay);
        hertz = std::max(hertz, highest_frequency(each) + highest_frequency(channel.common));
    }
    d_knot_spacing = 0;
    if (hertz > 0) {
        d_knot_spacing = static_cast<size_t>(std::clamp(
            radians_between_knots / (2 * pi / sample_rate * hertz), 1.0, longest_knot_spacing));
        if (d_knot_spacing > 2 * max_lanes) // the filter works in steps of this many samples
            d_knot_spacing -= d_knot_spacing % (2 * max_lanes);
    }

    d_common.set(channel.common, 1, sample_rate, d_knot_spacing);
    const double scale = 1 / std::sqrt(mean_power(channel.paths, symbol_rate));
    d_delays.clear();
    for (const path& each : channel.paths) {
        const size_t i = d_delays.size();
        if (i == d_paths.size())
            d_paths.emplace_back(sinusoids_per_path,
                                 gaussian_noise(d_seed, first_random_stream + i));
        d_paths[i].set(each, scale, sample_rate, d_knot_spacing);
        d_delays.push_back(1e-6 * (each.delay - earliest));
    }
    d_gains.resize(size());
}

const std::vector<sample>& path_gains::next()
{
    const std::complex<double> common = d_common.next();
    for (size_t i = 0; i < size(); i++)
        d_gains[i] = sample(common * d_paths[i].next());
    return d_gains;
}

void path_gains::rewind(size_t samples)
{
    d_common.rewind(samples);
    for (size_t i = 0; i < size(); i++)
        d_paths[i].rewind(samples);
}

path_gains::rician_gain::rician_gain(size_t sinusoids, gaussian_noise random)
    : d_scatterers(sinusoids, random), d_phase(2 * pi * random.uniform())
{
}

void path_gains::rician_gain::set(const path& settings, double scale, double sample_rate,
                                  size_t knot_spacing)
{
    d_steady = scale * steady_gain(settings);
    d_scattered = scale * amplitude(settings.power_db) * std::sqrt(scattered_share(settings));
    d_shift = 2 * pi / sample_rate * settings.shift;
    d_doppler = 2 * pi / sample_rate * settings.doppler;
    d_knot_spacing = knot_spacing;
    d_scatterers.set_speed(d_doppler * knot_spacing);
}

std::complex<double> path_gains::rician_gain::next()
{
    std::complex<double> gain = d_steady;
    if (d_shift != 0) {
        gain *= std::polar(1.0, d_phase);
        d_phase = std::remainder(d_phase + d_shift * d_knot_spacing, 2 * pi);
    }
    if (d_scattered > 0)
        gain += d_scattered * d_scatterers.next();
    return gain;
}

void path_gains::rician_gain::rewind(size_t samples)
{
    d_phase -= d_shift * samples;
    d_scatterers.set_speed(-d_doppler * samples);
    d_scatterers.next();
    d_scatterers.set_speed(d_doppler * d_knot_spacing);
}

} // namespace gr::uep
