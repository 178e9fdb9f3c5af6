// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/settings.h"

#include "util/require.h"
#include "util/ranges.h"

#include <algorithm>

namespace gr::uep
{
namespace
{

constexpr double longest_delay = 1e7; // in samples; this bounds the delay line's memory

void check_propagation(const impairments& faults, double sample_rate)
{
    require_between("the echo in dB", faults.echo_db.value_or(0), -100, 20);
    require_between("the echo's delay in symbols", faults.echo_delay, 0,
                    std::min(1000.0, std::ceil(longest_delay * faults.symbol_rate / sample_rate)));
    require_between("the echo's phase in degrees", faults.echo_phase, -360, 360);
    require_between("the fading rate in symbol rates", faults.fading_rate, 0, 0.1);
    require_between("the Rician K factor", faults.rician_k, 0, 1e6);
    const double fastest = 0.1 * faults.symbol_rate;
    require_between("the Doppler shift in Hz", faults.doppler, 0, fastest);
    const double longest = std::round(longest_delay * 1e6 / sample_rate);
    for (const path& each : parse_paths(faults.multipath)) {
        require_between("a path's delay in microseconds", each.delay, -longest, longest);
        require_between("a path's power in dB", each.power_db, -100, 20);
        require_between("a path's phase in degrees", each.phase, -360, 360);
        require_between("a path's shift in Hz", each.shift, -fastest, fastest);
        if (each.fades())
            require_between("a path's Rice factor", each.rice_factor, 0, 1e6);
    }
}

void check_interference(const impairments& faults, double sample_rate)
{
    require_between("the impulses' power in dB", faults.impulse_db.value_or(0), -100, 100);
    require_between("the impulses' share of the time", faults.impulse_duty, 0, 1);
    require_between("an impulse's length in microseconds", faults.impulse_length, 1e-3, 1e7);
    for (const tone& each : parse_tones(faults.tones)) {
        require_between("a tone's frequency in Hz", each.frequency, -sample_rate / 2,
                        sample_rate / 2);
        require_between("a tone's power in dB", each.power_db, -100, 100);
    }
}

void check_radios(const impairments& faults, double samples_per_symbol)
{
    require_between("the amplifier's back-off in dB", faults.amplifier_backoff_db.value_or(0), -20,
                    100);
    require_between("the amplifier's smoothness", faults.amplifier_smoothness, 0.5, 100);
    require_between("the clock offset in ppm", faults.clock_offset_ppm, -1e4, 1e4);
    require_between("the phase noise's linewidth in symbol rates", faults.phase_noise, 0, 0.1);
    require_between("the carrier offset in symbol rates", faults.carrier_offset,
                    -samples_per_symbol / 2, samples_per_symbol / 2);
    require_between("the level in dB", faults.level_db.value_or(0), -150, 100);
    require_between("the IQ gain in dB", faults.iq_gain_db, -20, 20);
    require_between("the IQ phase in degrees", faults.iq_phase, -90, 90);
    require_between("the DC offset's magnitude", std::abs(faults.dc_offset), 0, 1000);
    if (faults.adc_bits != 0)
        require_between("the ADC's bits", faults.adc_bits, 2, 16);
    constexpr int64_t most_samples = 1'000'000'000'000'000'000;
    require(faults.slip_every >= 0 && faults.slip_every <= most_samples,
            "the samples between slips must be from 0 to 1e18");
    require(faults.slip_samples >= -most_samples && faults.slip_samples <= 10'000'000,
            "the samples in a slip must be from -1e18 to 1e7");
    require((faults.slip_every == 0) == (faults.slip_samples == 0),
            "slips need both their spacing and their number of samples");
    require(faults.slip_samples <= 1000.0 * static_cast<double>(faults.slip_every),
            "a slip may insert at most 1000 times the samples between slips");
}

} // namespace

path_list paths_of(const impairments& faults)
{
    path_list channel{parse_paths(faults.multipath), {}};
    // With no paths given there is one, which a Doppler shift turns into a Rayleigh path.
    if (channel.paths.empty())
        channel.paths.push_back({0, 0, faults.doppler > 0 ? 0 : INFINITY});
    for (path& each : channel.paths)
        each.doppler = each.fades() ? faults.doppler : 0;
    if (faults.echo_db)
        channel.paths.push_back({faults.echo_delay * 1e6 / faults.symbol_rate, *faults.echo_db,
                                 INFINITY, faults.echo_phase});
    if (faults.fading_rate > 0) {
        channel.common.rice_factor = faults.rician_k;
        channel.common.doppler = faults.fading_rate * faults.symbol_rate;
    }
    return channel;
}

bool depends_on_symbol_rate(const impairments& faults)
{
    const std::vector<path> paths = parse_paths(faults.multipath);
    const auto has_units = [](const path& each) {
        return each.delay != 0 || each.shift != 0;
    };
    return faults.doppler > 0 || faults.impulse_db || !parse_tones(faults.tones).empty() ||
           std::any_of(paths.begin(), paths.end(), has_units);
}

void check_impairments(const impairments& faults, double sample_rate)
{
    require_between("the symbol rate", faults.symbol_rate, 1, 1e10);
    check_propagation(faults, sample_rate);
    check_interference(faults, sample_rate);
    check_radios(faults, sample_rate / faults.symbol_rate);
}

void require_use_for_doppler(const impairments& faults)
{
    const std::vector<path> paths = parse_paths(faults.multipath);
    require(faults.doppler == 0 || paths.empty() ||
                std::any_of(paths.begin(), paths.end(), [](auto& each) { return each.fades(); }),
            "a Doppler shift needs a path that fades: write it as 20/-10/rayleigh, or shift a "
            "steady one as 20/-10/5Hz");
}

} // namespace gr::uep
