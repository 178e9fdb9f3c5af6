// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"

#include "channel/descriptions.h"
#include "channel/settings.h"
#include "signal/pulse.h"

#include <map>
#include <utility>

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

/// The weight of each input, by its place relative to the output, that delays by `samples`.
std::map<ptrdiff_t, float> delay_weights(double samples)
{
    if (std::abs(samples - std::round(samples)) < 1e-6)
        return {{-std::lround(samples), 1.f}};
    const size_t length = interpolator().length();
    planar_buffer impulse(2 * length), response(length);
    impulse.data().clear(impulse.size());
    impulse.data().set(length - 1, 1);
    interpolator().apply(impulse.data(), to_fixed(std::ceil(samples) - samples), to_fixed(1),
                         response.data(), length);
    const ptrdiff_t latest = static_cast<ptrdiff_t>(length / 2) - std::lround(std::ceil(samples));
    std::map<ptrdiff_t, float> weights;
    for (size_t i = 0; i < length; i++)
        weights[latest - static_cast<ptrdiff_t>(i)] = response.data().re[i];
    return weights;
}

} // namespace

const filter_bank& interpolator()
{
    static const filter_bank bank = low_pass(0.4, 0.6, 1024);
    return bank;
}

void multipath::set(const impairments& faults, double sample_rate)
{
    const std::vector<path> paths = all_paths(faults);
    const double scale = 1 / std::sqrt(mean_power(paths, faults.symbol_rate));
    double earliest = INFINITY, fastest = 0;
    for (const path& each : paths) {
        earliest = std::min(earliest, each.delay);
        fastest = std::max({fastest, std::abs(each.shift), each.fades() ? faults.doppler : 0});
    }
    const double radians = 2 * pi / sample_rate; // a sample, at 1 Hz
    rewind_to_present();
    d_doppler = radians * faults.doppler;
    d_knot_spacing = 0;
    if (fastest > 0) {
        d_knot_spacing = static_cast<size_t>(
            std::clamp(radians_between_knots / (radians * fastest), 1.0, longest_knot_spacing));
        if (d_knot_spacing > 2 * max_lanes) // what the filter does in one step
            d_knot_spacing -= d_knot_spacing % (2 * max_lanes);
    }

    d_rays.clear();
    d_taps.clear();
    std::map<ptrdiff_t, size_t> tap_at;
    for (const path& each : paths) {
        if (d_motions.size() == d_rays.size()) {
            gaussian_noise random(d_seed, first_random_stream + d_rays.size());
            d_motions.push_back({scatterers(waves_per_path, random)});
        }
        d_motions[d_rays.size()].waves.set_speed(d_doppler * d_knot_spacing);
        d_rays.push_back({{},
                          scale * steady_gain(each),
                          radians * each.shift,
                          scale * amplitude(each.power_db) * std::sqrt(scattered_share(each))});
        // The paths come after the clock offset, and delays are in the transmitter's time.
        const double delay =
            (each.delay - earliest) * sample_rate / (1e6 + faults.clock_offset_ppm);
        for (const auto& [offset, weight] : delay_weights(delay)) {
            const auto [tap, is_new] = tap_at.emplace(offset, d_taps.size());
            if (is_new)
                d_taps.push_back({offset, 0, 0});
            d_rays.back().weights.emplace_back(tap->second, weight);
        }
    }

    const auto reach = static_cast<size_t>(-tap_at.begin()->first);
    keep_history(reach);
    d_ahead = static_cast<size_t>(tap_at.rbegin()->first);
    // The strongest of a user's paths may be the last. With only an echo, the length is kept.
    d_tail = faults.multipath.empty() ? 0 : reach;

    d_next_gains.assign(d_taps.size(), 0);
    aim_at_next_knot();
    aim_at_next_knot();
}

/// The motions run two knots ahead of the last one passed.
void multipath::rewind_to_present()
{
    const auto lead = static_cast<double>(2 * d_knot_spacing - d_since_knot);
    for (size_t i = 0; i < d_rays.size(); i++) {
        d_motions[i].phase -= d_rays[i].turn * lead;
        d_motions[i].waves.set_speed(-d_doppler * lead);
        d_motions[i].waves.next();
    }
}

void multipath::keep_history(size_t samples)
{
    if (samples <= d_history)
        return;
    const size_t zeros = samples - d_history, kept = d_input.size();
    d_input.extend(zeros);
    for (float* part : {d_input.data().re, d_input.data().im})
        std::copy_backward(part, part + kept, part + kept + zeros);
    d_input.data().clear(zeros);
    d_history = samples;
}

void multipath::aim_at_next_knot()
{
    for (size_t i = 0; i < d_taps.size(); i++)
        d_taps[i].gain = std::exchange(d_next_gains[i], 0);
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
        for (const auto& [tap, weight] : each.weights)
            d_next_gains[tap] += sample(gain) * weight;
    }
    const float per_sample = d_knot_spacing ? 1.f / static_cast<float>(d_knot_spacing) : 0;
    for (size_t i = 0; i < d_taps.size(); i++)
        d_taps[i].slope = (d_next_gains[i] - d_taps[i].gain) * per_sample;
    d_since_knot = 0;
}

void multipath::flush() { extend(d_ahead + d_tail).clear(d_ahead + d_tail); }

size_t multipath::available() const
{
    return d_input.size() - std::min(d_input.size(), d_history + d_ahead);
}

void multipath::pull(planar_out out, size_t count)
{
    const planar_in in = d_input.data() + d_history;
    if (d_knot_spacing == 0)
        filter_steady(d_taps, in, out, count);
    for (size_t done = 0; d_knot_spacing > 0 && done < count;) {
        const size_t now = std::min(count - done, d_knot_spacing - d_since_knot);
        filter_varying(d_taps, d_since_knot, in + done, out + done, now);
        done += now;
        if ((d_since_knot += now) == d_knot_spacing)
            aim_at_next_knot();
    }
    d_input.drop_front(count);
}

} // namespace gr::uep
