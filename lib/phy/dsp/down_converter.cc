// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/down_converter.h"

#include "util/ranges.h"

namespace gr::uep::phy
{
namespace
{

double checked_width(double width)
{
    require_between("a channel's share of the band", width, 1e-6, 1);
    return width;
}

} // namespace

down_converter::down_converter(double offset, double width)
    : d_offset(offset), d_width(checked_width(width)), d_decimator(1 / width, 1)
{
}

down_converter::~down_converter() = default;

std::vector<sample> down_converter::convert(const sample* in, size_t count)
{
    std::vector<sample> out, mixed(4096);
    for (size_t done = 0; done < count; done += mixed.size()) {
        const size_t now = std::min(mixed.size(), count - done);
        d_mixer.shift(in + done, mixed.data(), now, -2 * pi * d_offset);
        const auto [kept, size] = d_decimator.push(mixed.data(), now);
        out.insert(out.end(), kept, kept + size);
    }
    return out;
}

} // namespace gr::uep::phy
