// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/interleaver.h"

#include "util/split_mix.h"

#include <numeric>

namespace gr::uep::phy
{

interleaver_branches::interleaver_branches(uint32_t payload_symbols, uint32_t depth)
    : routes(payload_symbols), starts(depth + 1)
{
    std::vector<uint32_t> positions(payload_symbols);
    std::iota(positions.begin(), positions.end(), 0);
    uint64_t state = 0;
    for (size_t left = payload_symbols; left > 1; left--)
        std::swap(positions[left - 1], positions[split_mix(state) % left]);

    const auto delay = [depth](uint32_t symbol) {
        constexpr uint32_t golden_ratio = 0x9e3779b9; // its fractional part, times 2^32
        return uint64_t{symbol * golden_ratio} * depth >> 32;
    };
    for (uint32_t i = 0; i < payload_symbols; i++)
        starts[delay(i) + 1]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<size_t> next = starts;
    for (uint32_t i = 0; i < payload_symbols; i++)
        routes[next[delay(i)]++] = {i, positions[i]};
}

interleaver::interleaver(uint32_t payload_symbols, uint32_t depth)
    : d_branches(payload_symbols, depth)
{
    for (size_t branch = 0; branch < depth; branch++)
        d_lines.emplace_back((branch + 1) * d_branches.size(branch), filler);
}

void interleaver::step(planar_in coded, planar_out sent)
{
    for (size_t branch = 0; branch < d_branches.depth(); branch++) {
        const size_t count = d_branches.size(branch);
        const auto* routes = d_branches.routes_of(branch);
        sample* newest = d_lines[branch].data() + d_frame % (branch + 1) * count;
        const sample* oldest = d_lines[branch].data() + (d_frame + 1) % (branch + 1) * count;
        for (size_t i = 0; i < count; i++) {
            newest[i] = coded[routes[i].coded];
            sent.set(routes[i].sent, oldest[i]);
        }
    }
    d_frame++;
}

} // namespace gr::uep::phy
