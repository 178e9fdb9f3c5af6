// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/filter_bank.h"

#include <cmath>

namespace gr::uep
{

filter_bank::filter_bank(double half_width, uint32_t phases,
                         const std::function<double(double)>& response)
    : d_length(2 * static_cast<size_t>(std::ceil(half_width))),
      d_stride((d_length + max_lanes - 1) / max_lanes * max_lanes), d_phases(phases),
      d_rows((phases + 1) * d_stride)
{
    for (uint32_t phase = 0; phase <= phases; phase++) {
        for (size_t tap = 0; tap < d_length; tap++) {
            const double time = static_cast<double>(phase) / phases + before() - tap;
            if (std::abs(time) < half_width)
                d_rows[phase * d_stride + tap] = static_cast<float>(response(time));
        }
    }
}

resampler::resampler(filter_bank bank, double step, double delay)
    : d_bank(std::move(bank)), d_step(to_fixed(step)),
      d_position(to_fixed(std::ceil(delay) - delay))
{
    const size_t zeros = d_bank.before() + static_cast<size_t>(std::ceil(delay));
    extend(zeros).clear(zeros);
}

void resampler::flush(size_t extra)
{
    const size_t zeros = d_bank.length() / 2 + extra;
    extend(zeros).clear(zeros);
}

size_t resampler::available() const
{
    if (d_input.size() < d_bank.length())
        return 0;
    const uint64_t end = uint64_t{d_input.size() - d_bank.length() + 1} << 32;
    return end > d_position ? (end - d_position + d_step - 1) / d_step : 0;
}

void resampler::pull(planar_out out, size_t count)
{
    d_bank.apply(d_input.data(), d_position, d_step, out, count);
    d_position += count * d_step;
    const size_t used = std::min<size_t>(d_position >> 32, d_input.size());
    d_input.drop_front(used);
    d_position -= uint64_t{used} << 32;
}

} // namespace gr::uep
