// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/front_end.h"

#include "phy/dsp/burst_blanker.h"
#include "phy/ofdm/kernels.h"

#include <cmath>

namespace gr::uep::phy::ofdm
{
namespace
{

constexpr size_t measured_samples = 16384;
constexpr size_t batch = 2048;
constexpr float least_update = 0.05f;

// In symbol periods. Blanking a longer burst adds noise that the OFDM symbol's reliability must
// reflect, so those are left to blank_bursts().
constexpr double longest_impulse = 4;

// A fault is corrected if its squared estimate exceeds this many times the variance of one
// measurement. The figure is for about 2 samples per symbol period.
constexpr float detection_threshold = 7;

} // namespace

void front_end::read(const sample_store& store, const filter_bank& filter, double first,
                     double step, planar_buffer& scratch, planar_out out, size_t count,
                     bool blank_impulses) const
{
    const double whole = std::floor(first);
    const ptrdiff_t from = static_cast<ptrdiff_t>(whole) - static_cast<ptrdiff_t>(filter.before());
    const size_t length = static_cast<size_t>(count * step) + filter.length() + 2;
    scratch.resize(2 * length + max_lanes);
    const double middle = first + count * step / 2;
    tuning local = *this;
    local.frequency = frequency_at(middle);
    store.read(local, from, scratch.data(), length);
    if (image != sample()) {
        tuning mirrored = local;
        mirrored.inverted = !inverted;
        const planar_out mirror = scratch.data() + (length + max_lanes);
        store.read(mirrored, from, mirror, length);
        add_scaled(mirror, scratch.data(), length, inverted ? -std::conj(image) : -image);
    }
    if (blank_impulses)
        for (const burst& each : find_bursts(scratch.data(), length, 0))
            if (each.end - each.first <= longest_impulse * store.ratio())
                (scratch.data() + each.first).clear(each.end - each.first);
    filter.apply(scratch.data(), to_fixed(first - whole), to_fixed(step), out, count);
    // store.read() removed the phase frequency * position, as if the frequency had been constant
    // since position 0. This corrects that to the integral of the drifting frequency.
    if (drift != 0)
        scale_by(out, count, phasor(drift * (middle * middle - origin * origin) / 2));
}

void front_end_estimator::update(const sample_store& store, ptrdiff_t first, ptrdiff_t end,
                                 planar_buffer& scratch, front_end& corrections)
{
    const float update = std::max(1.f / static_cast<float>(++d_count), least_update);
    d_dc += update * (store.mean(first, end) - d_dc);

    const tuning plain{d_dc, false, 0, corrections.gain, end};
    scratch.resize(batch);
    const planar_out values = scratch.data();
    sample squares;
    float energy = 0;
    for (size_t done = 0; done < measured_samples; done += batch) {
        store.read(plain, first + done, values, batch);
        // Clip, because a burst would outweigh all the other samples.
        limit_magnitude(values, batch, 6);
        energy += batch * measure_power(values, batch).mean;
        multiply(values, values, values, batch);
        squares += sum(values, batch);
    }
    if (!(energy > 0 && std::isfinite(energy)))
        return;
    d_impropriety += update * (squares / energy - d_impropriety);

    const float ratio = static_cast<float>(store.ratio());
    const float dc_variance = energy / measured_samples * ratio / static_cast<float>(end - first);
    const bool has_dc = std::norm(d_dc * corrections.gain) > detection_threshold * dc_variance;
    corrections.dc = has_dc ? d_dc : 0;
    const float strength = std::min(std::norm(d_impropriety), 0.7f);
    const bool has_image = strength > detection_threshold * 2 * ratio / measured_samples;
    corrections.image = has_image ? d_impropriety / (1 + std::sqrt(1 - strength)) : 0;
}

} // namespace gr::uep::phy::ofdm
