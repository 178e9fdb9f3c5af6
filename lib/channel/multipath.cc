// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"

#include "signal/pulse.h"

#include <map>
#include <utility>

namespace gr::uep
{
namespace
{

/// The taps of a fractional delay filter, by the position of their input relative to the output.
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
    // d_paths has already been advanced to two knots after the last one, so bring it back to now.
    d_paths.rewind(2 * d_paths.knot_spacing() - d_since_knot);
    d_paths.set(paths_of(faults), faults.symbol_rate, sample_rate);

    d_weights.clear();
    d_taps.clear();
    std::map<ptrdiff_t, size_t> tap_at;
    // The paths come after the clock offset, and delays are in the transmitter's time.
    const double rate = sample_rate / (1 + 1e-6 * faults.clock_offset_ppm);
    for (size_t i = 0; i < d_paths.size(); i++) {
        for (const auto& [offset, value] : delay_weights(d_paths.delay(i) * rate)) {
            const auto [tap, is_new] = tap_at.emplace(offset, d_taps.size());
            if (is_new)
                d_taps.push_back({offset, 0, 0});
            d_weights.push_back({i, tap->second, value});
        }
    }

    const auto reach = static_cast<size_t>(-tap_at.begin()->first);
    keep_history(reach);
    d_lookahead = static_cast<size_t>(tap_at.rbegin()->first);
    // The last path of a list may be the strongest, so the output runs on until that has ended.
    // With `echo_db` alone, the output is as long as the input.
    d_tail = faults.multipath.empty() ? 0 : reach;

    d_next_gains.assign(d_taps.size(), 0);
    start_next_segment();
    start_next_segment();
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

void multipath::start_next_segment()
{
    for (size_t i = 0; i < d_taps.size(); i++)
        d_taps[i].gain = std::exchange(d_next_gains[i], 0);
    const std::vector<sample>& gains = d_paths.next();
    for (const weight& each : d_weights)
        d_next_gains[each.tap] += gains[each.path] * each.value;
    const size_t spacing = d_paths.knot_spacing();
    const float per_sample = spacing > 0 ? 1.f / static_cast<float>(spacing) : 0;
    for (size_t i = 0; i < d_taps.size(); i++)
        d_taps[i].slope = (d_next_gains[i] - d_taps[i].gain) * per_sample;
    d_since_knot = 0;
}

void multipath::flush() { extend(d_lookahead + d_tail).clear(d_lookahead + d_tail); }

size_t multipath::available() const
{
    return d_input.size() - std::min(d_input.size(), d_history + d_lookahead);
}

void multipath::pull(planar_out out, size_t count)
{
    const planar_in in = d_input.data() + d_history;
    const size_t spacing = d_paths.knot_spacing();
    if (spacing == 0)
        filter_steady(d_taps, in, out, count);
    for (size_t done = 0; spacing > 0 && done < count;) {
        const size_t now = std::min(count - done, spacing - d_since_knot);
        filter_varying(d_taps, d_since_knot, in + done, out + done, now);
        done += now;
        if ((d_since_knot += now) == spacing)
            start_next_segment();
    }
    d_input.drop_front(count);
}

} // namespace gr::uep
