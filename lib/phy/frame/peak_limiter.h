// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"
#include "signal/filter_bank.h"

namespace gr::uep::phy
{

/// A transmitter's last step: no sample leaves it above greatest_magnitude.
class peak_limiter
{
public:
    /// Writes up to `room` of the samples that `source` has, and returns how many.
    size_t pull(resampler& source, sample* out, size_t room)
    {
        const size_t count = std::min(room, source.available());
        for (size_t done = 0; done < count; done += batch) {
            const size_t now = std::min(batch, count - done);
            source.pull(d_samples.data(), now);
            limit_magnitude(d_samples.data(), now, greatest_magnitude);
            join(d_samples.data(), out + done, now);
        }
        return count;
    }

private:
    static constexpr size_t batch = 2048;

    planar_buffer d_samples{batch};
};

} // namespace gr::uep::phy
