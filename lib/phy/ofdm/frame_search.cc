// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/frame_search.h"

#include "phy/ofdm/drift_detector.h"
#include "phy/ofdm/kernels.h"

#include <cmath>

namespace gr::uep::phy::ofdm
{
namespace
{

// In samples at search_ratio. A block is shorter than any frame. Cyclic prefixes are sought in a
// stretch of the same length, which begins later, so that any frame that starts in the block covers
// most of it.
constexpr size_t block = search_ratio * 16384;
constexpr size_t prefix_stretch_start = search_ratio * 10240;
constexpr size_t longest = block + search_ratio * 26624;

// The filter's edges, in symbol rates. An offset-tuned radio has its DC spike at the stop edge or
// beyond.
constexpr double pass_edge = 0.68;
constexpr double stop_edge = 1;

constexpr size_t batch = 2048;

size_t first_prefix(const mode& form, const symbol_timing& timing)
{
    return (timing.start + prefix_stretch_start) % (search_ratio * form.ofdm_symbol_length());
}

} // namespace

frame_search::frame_search(double ratio)
    : d_step(ratio / search_ratio), d_filter(low_pass(pass_edge / ratio, stop_edge / ratio, 64)),
      d_samples(longest)
{
}

ptrdiff_t frame_search::hop() const { return static_cast<ptrdiff_t>(block * d_step); }

ptrdiff_t frame_search::reach() const { return std::lround(longest * d_step) + d_filter.length(); }

std::vector<frame_candidate> frame_search::scan(const sample_store& store, ptrdiff_t first)
{
    front_end tuned;
    tuned.end = first + reach();
    const ptrdiff_t stretch = first + std::lround(prefix_stretch_start * d_step);
    tuned.origin = static_cast<double>(stretch + hop() / 2);
    tuned.dc = store.mean(stretch, stretch + hop());
    resample(store, tuned, first, prefix_stretch_start, block);
    const planar_in stretch_samples = d_samples.data() + prefix_stretch_start;
    const float power = measure_power(stretch_samples, block).mean;
    if (!(power > 1e-30f))
        return {};
    tuned.gain = 1 / std::sqrt(power);

    std::array<std::optional<symbol_timing>, modes.size()> timings;
    for (size_t i = 0; i < modes.size(); i++)
        timings[i] = detect_cyclic_prefix(modes[i], stretch_samples, block);
    if (std::none_of(timings.begin(), timings.end(), [](const auto& t) { return t.has_value(); }))
        return {};

    resample(store, tuned, first, 0, longest);
    std::vector<frame_candidate> found;
    std::array<std::optional<double>, modes.size()> drifts;
    for (size_t i = 0; i < modes.size(); i++) {
        if (!timings[i])
            continue;
        if (const auto frame = find_frame(i, *timings[i], first, tuned))
            found.push_back(*frame);
        drifts[i] =
            detect_drift(modes[i], d_samples.data(), longest, first_prefix(modes[i], *timings[i]));
    }
    for (size_t i = 0; i < modes.size(); i++) {
        if (!drifts[i])
            continue;
        tuned.drift = *drifts[i] / (d_step * d_step);
        resample(store, tuned, first, 0, longest);
        if (const auto timing = detect_cyclic_prefix(modes[i], stretch_samples, block))
            if (const auto frame = find_frame(i, *timing, first, tuned))
                found.insert(found.begin(), *frame);
    }
    return found;
}

std::optional<frame_candidate> frame_search::find_frame(size_t mode_index, symbol_timing timing,
                                                        ptrdiff_t first, front_end tuned)
{
    const mode& form = modes[mode_index];
    auto& detector = d_detectors[mode_index];
    if (!detector)
        detector = std::make_unique<pilot_detector>(form);
    timing.start = first_prefix(form, timing);
    // Blocks overlap by half an OFDM symbol, since their timing estimates differ a little and a
    // frame could otherwise fall between two.
    const size_t starts = block + search_ratio * form.ofdm_symbol_length() / 2;
    const auto frame = detector->find(d_samples.data(), starts, timing);
    if (!frame)
        return {};
    const double sense = frame->inverted ? -1 : 1;
    tuned.inverted = frame->inverted;
    tuned.frequency = sense * frame->frequency / d_step;
    tuned.drift *= sense;
    return frame_candidate{mode_index, first + frame->start * d_step, tuned};
}

void frame_search::resample(const sample_store& store, const front_end& tuned, ptrdiff_t first,
                            size_t from, size_t count)
{
    for (size_t at = from; at < from + count; at += batch)
        tuned.read(store, d_filter, first + at * d_step, d_step, d_stored, d_samples.data() + at,
                   std::min(batch, from + count - at));
}

} // namespace gr::uep::phy::ofdm
