// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/path_gains.h"

#include "channel/descriptions.h"
#include "channel/settings.h"
#include "signal/pulse.h"

namespace gr::uep
{
namespace
{

constexpr size_t waves_per_path = 64; // deep fades are then within 1% as common as Rayleigh's
constexpr uint64_t first_random_stream = 16;
constexpr double radians_between_knots = 0.04; // a straight line then errs by -74 dB
constexpr double longest_knot_spacing = 1024;

std::vector<path> all_paths(const impairments& faults)
{
    std::vector<path> paths = parse_paths(faults.multipath);
    if (paths.empty())
        paths.push_back({0, 0, faults.doppler > 0 ? 0 : INFINITY});
    if (faults.echo_db)
        paths.push_back({faults.echo_delay * 1e6 / faults.symbol_rate, *faults.echo_db, INFINITY,
                         faults.echo_phase});
    return paths;
}

double scattered_share(const path& each) { return 1 / (1 + each.rice_factor); }

std::complex<double> steady_gain(const path& each)
{
    return std::polar(amplitude(each.power_db) * std::sqrt(1 - scattered_share(each)),
                      each.phase * pi / 180);
}

/// Steady paths less than a few symbols apart add as voltages. The signal's roll-off hardly
/// changes by how much.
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

} // namespace

void path_gains::set(const impairments& faults, double sample_rate)
{
    const std::vector<path> paths = all_paths(faults);
    double earliest = INFINITY, fastest = 0;
    for (const path& each : paths) {
        earliest = std::min(earliest, each.delay);
        fastest = std::max({fastest, std::abs(each.shift), each.fades() ? faults.doppler : 0});
    }
    const double radians = 2 * pi / sample_rate; // a sample, at 1 Hz
    d_doppler = radians * faults.doppler;
    d_knot_spacing = 0;
    if (fastest > 0) {
        d_knot_spacing = static_cast<size_t>(
            std::clamp(radians_between_knots / (radians * fastest), 1.0, longest_knot_spacing));
        if (d_knot_spacing > 2 * max_lanes) // what a filter does in one step
            d_knot_spacing -= d_knot_spacing % (2 * max_lanes);
    }

    const double scale = 1 / std::sqrt(mean_power(paths, faults.symbol_rate));
    d_rays.clear();
    for (const path& each : paths) {
        if (d_motions.size() == d_rays.size()) {
            gaussian_noise random(d_seed, first_random_stream + d_rays.size());
            d_motions.push_back({scatterers(waves_per_path, random), 2 * pi * random.uniform()});
        }
        d_motions[d_rays.size()].waves.set_speed(d_doppler * d_knot_spacing);
        d_rays.push_back({1e-6 * (each.delay - earliest), scale * steady_gain(each),
                          radians * each.shift,
                          scale * amplitude(each.power_db) * std::sqrt(scattered_share(each))});
    }
    d_gains.resize(d_rays.size());
}

const std::vector<sample>& path_gains::next()
{
    for (size_t i = 0; i < d_rays.size(); i++) {
        const ray& each = d_rays[i];
        motion& now = d_motions[i];
        std::complex<double> gain = each.steady;
        if (each.turn != 0) {
            gain *= std::polar(1.0, now.phase);
            now.phase = std::remainder(now.phase + each.turn * d_knot_spacing, 2 * pi);
        }
        if (each.scattered > 0)
            gain += each.scattered * now.waves.next();
        d_gains[i] = sample(gain);
    }
    return d_gains;
}

void path_gains::rewind(size_t samples)
{
    for (size_t i = 0; i < d_rays.size(); i++) {
        motion& now = d_motions[i];
        now.phase -= d_rays[i].turn * samples;
        now.waves.set_speed(-d_doppler * samples);
        now.waves.next();
        now.waves.set_speed(d_doppler * d_knot_spacing);
    }
}

} // namespace gr::uep
