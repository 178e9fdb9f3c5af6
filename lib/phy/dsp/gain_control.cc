// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/gain_control.h"

#include <boost/math/special_functions/erf.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::uep
{
namespace
{

constexpr float clip_level = 0.99f, wanted_peak = 0.97f, least_peak = 1 / 128.0f;
constexpr size_t block_size = 256, least_blocks = 64;
/// Above this rate, only some of the blocks are measured.
constexpr double most_samples_a_second = 1e6;
constexpr double window_seconds = 0.05, share_of_blocks = 0.9;

/// The gain is raised once there has been headroom for the hang time, in seconds. With `plenty_db`
/// of headroom, the shortest hang time is enough. Once the gain has settled, less than
/// `worthwhile_db` is used only after the longest.
constexpr double shortest_hang = 0.35, longest_hang = 30;
constexpr double plenty_db = 25, worthwhile_db = 4, spare_db = 0.5;

bool is_clipped(float value) { return std::fabs(value) > clip_level; }

double decibels(double ratio) { return 20 * std::log10(ratio); }

} // namespace

size_t count_clipped(const std::complex<float>* samples, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    unsigned clipped = 0;
    for (size_t i = 0; i < count; i++)
        clipped += is_clipped(std::max(std::fabs(parts[2 * i]), std::fabs(parts[2 * i + 1])));
    return clipped;
}

gain_control::gain_control(std::vector<double> ladder, size_t rung, double sample_rate)
    : d_ladder(std::move(ladder)), d_rate(sample_rate), d_rung(rung), d_hang(shortest_hang),
      d_raised_at(-INFINITY)
{
}

bool gain_control::observe(const std::complex<float>* samples, size_t count)
{
    for (size_t done = 0; done < count;) {
        const size_t left = count - done;
        if (d_to_skip > 0) {
            done += std::min(d_to_skip, left);
            d_to_skip -= std::min(d_to_skip, left);
            continue;
        }
        const size_t taken = std::min(block_size - d_block.size(), left);
        d_block.insert(d_block.end(), samples + done, samples + done + taken);
        done += taken;
        if (d_block.size() == block_size) {
            measure(d_block.data());
            d_block.clear();
            d_to_skip = block_size * static_cast<size_t>((d_rate - 1) / most_samples_a_second);
        }
    }
    d_window.samples += count;
    if (d_window.samples < window_seconds * d_rate || d_window.ranges.size() < least_blocks)
        return false;
    return decide(std::exchange(d_window, {}));
}

void gain_control::measure(const std::complex<float>* block)
{
    const auto* parts = reinterpret_cast<const float*>(block);
    float low[2] = {1, 1}, high[2] = {-1, -1};
    size_t clipped = 0;
    for (size_t i = 0; i < 2 * block_size; i++) {
        low[i % 2] = std::min(low[i % 2], parts[i]);
        high[i % 2] = std::max(high[i % 2], parts[i]);
        clipped += is_clipped(parts[i]);
    }
    d_window.ranges.push_back({{low[0], low[1]}, {high[0], high[1]}});
    d_window.values += 2 * block_size;
    d_window.clipped_values += clipped;
    d_window.clipped_blocks += clipped > 0;
}

/// How many dB the gain could rise before the peaks clip. The DC offset uses up range but need not
/// grow with the gain, so it is subtracted from the peaks and from full scale.
double gain_control::window::headroom_db() const
{
    const auto larger = [](std::complex<float> x) {
        return std::max(std::fabs(x.real()), std::fabs(x.imag()));
    };
    std::complex<float> dc;
    for (const auto& [low, high] : ranges)
        dc += (low + high) / (2.0f * ranges.size());
    std::vector<float> peaks;
    for (const auto& [low, high] : ranges)
        peaks.push_back(std::max(larger(low - dc), larger(high - dc)));
    const auto peak = peaks.begin() + static_cast<size_t>(share_of_blocks * peaks.size());
    std::nth_element(peaks.begin(), peak, peaks.end());
    return decibels(std::max(wanted_peak - larger(dc), 0.01f) / std::max(*peak, least_peak));
}

bool gain_control::decide(const window& seen)
{
    const double began = d_time, blocks = seen.ranges.size();
    d_time += seen.samples / d_rate;
    if (d_time - d_changed_at > 2 * longest_hang)
        d_hang = shortest_hang;

    size_t next = d_rung;
    const bool clips = seen.clipped_blocks > (1 - share_of_blocks) * blocks;
    d_overloaded = clips && d_rung == 0;
    if (clips) {
        const double inside = (seen.values - seen.clipped_values + 1.0) / (seen.values + 2.0);
        const double deviation = M_SQRT1_2 / boost::math::erf_inv(inside);
        next = rung_for(decibels(wanted_peak / std::max(3 * deviation, 1.0)));
        d_headroom.clear();
        if (next != d_rung && d_time - std::exchange(d_raised_at, -INFINITY) < 4 * d_hang)
            d_hang = std::min(4 * d_hang, longest_hang);
    } else {
        d_headroom.emplace_back(began, seen.headroom_db());
        while (d_headroom.size() > 1 && d_headroom[1].first <= d_time - longest_hang)
            d_headroom.pop_front();

        const double brief = headroom_over(shortest_hang), lasting = headroom_over(d_hang);
        double raise = headroom_over(longest_hang) - spare_db;
        if (brief >= plenty_db)
            raise = brief;
        else if (lasting >= (d_settled ? worthwhile_db : 0))
            raise = lasting;
        d_settled = d_settled || std::isfinite(lasting);
        if (raise > 0)
            next = rung_for(raise);
        if (next != d_rung)
            d_raised_at = d_time;
    }
    if (next == d_rung)
        return false;
    // After a small step the gain counts as settled. A large one rests on a rough estimate, and may
    // need refining.
    d_settled = std::fabs(d_ladder[next] - d_ladder[d_rung]) < 2.5;
    d_rung = next;
    d_changed_at = d_time;
    d_headroom.clear();
    d_block.clear();
    return true;
}

size_t gain_control::rung_for(double change_db) const
{
    const auto above =
        std::upper_bound(d_ladder.begin(), d_ladder.end(), d_ladder[d_rung] + change_db);
    return std::max<ptrdiff_t>(above - d_ladder.begin() - 1, 0);
}

double gain_control::headroom_over(double seconds) const
{
    double least = INFINITY;
    for (auto each = d_headroom.rbegin(); each != d_headroom.rend(); ++each) {
        least = std::min(least, each->second);
        if (each->first <= d_time - seconds)
            return least;
    }
    return -INFINITY;
}

} // namespace gr::uep
