// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/burst_blanker.h"

#include "phy/dsp/median.h"

namespace gr::uep::phy
{
namespace
{

constexpr ptrdiff_t block = 256;
constexpr ptrdiff_t blocks_each_side = 4;
constexpr ptrdiff_t stride = 5; // a median needs only some of a block's values

// Powers relative to the reference. A burst has at least one value above `trigger`, and extends as
// long as values above `hold` follow each other with gaps of at most `longest_dip`.
constexpr float trigger = 11;
constexpr float hold = 3.5f;
constexpr ptrdiff_t longest_dip = 3;

std::vector<float> reference_powers(planar_in values, ptrdiff_t count, float least_power)
{
    std::vector<float> levels, powers;
    for (ptrdiff_t first = 0; first < count; first += block) {
        powers.clear();
        for (ptrdiff_t i = first; i < std::min(first + block, count); i += stride)
            powers.push_back(std::norm(values[i]));
        levels.push_back(mean_over_median * median(powers));
    }
    const auto blocks = static_cast<ptrdiff_t>(levels.size());
    std::vector<float> references;
    for (ptrdiff_t i = 0; i < blocks; i++)
        references.push_back(std::max(
            least_power, median({levels.begin() + std::max<ptrdiff_t>(i - blocks_each_side, 0),
                                 levels.begin() + std::min(i + blocks_each_side + 1, blocks)})));
    return references;
}

} // namespace

std::vector<burst> find_bursts(planar_in values, size_t size, float least_power)
{
    const auto count = static_cast<ptrdiff_t>(size);
    const std::vector<float> references = reference_powers(values, count, least_power);
    std::vector<burst> bursts;
    burst candidate{0, -longest_dip - 1};
    bool triggered = false;
    for (ptrdiff_t i = 0; i < count; i++) {
        const float power = std::norm(values[i]), reference = references[i / block];
        if (!(power > hold * reference))
            continue;
        if (i - candidate.end > longest_dip) {
            candidate.first = i;
            triggered = false;
        }
        candidate.end = i + 1;
        if (triggered) {
            bursts.back() = candidate;
        } else if (power > trigger * reference) {
            bursts.push_back(candidate);
            triggered = true;
        }
    }
    return bursts;
}

void blank(const std::vector<burst>& bursts, ptrdiff_t first, planar_out values, size_t count)
{
    const ptrdiff_t end = first + static_cast<ptrdiff_t>(count);
    auto next = std::partition_point(bursts.begin(), bursts.end(),
                                     [first](const burst& each) { return each.end <= first; });
    for (; next != bursts.end() && next->first < end; ++next) {
        const ptrdiff_t from = std::max(next->first, first);
        (values + (from - first)).clear(std::min(next->end, end) - from);
    }
}

} // namespace gr::uep::phy
