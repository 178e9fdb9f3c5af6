// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/payload.h>

#include <algorithm>
#include <cmath>

namespace gr::uep
{

/// Counts the frames, and averages Es/N0, for each of the last few schemes that were decoded.
class scheme_tally
{
public:
    /// Stations can announce new schemes without end, so the one heard longest ago is forgotten.
    static constexpr size_t most_schemes = 16;

    /// Takes a decoded frame, and its noise variance.
    void add(uint32_t identity, bool twin, double n0)
    {
        const auto found = std::find_if(d_heard.begin(), d_heard.end(), [&](const auto& each) {
            return each.identity == identity && each.twin == twin;
        });
        if (found == d_heard.end())
            d_heard.push_back({identity, twin});
        else
            std::rotate(found, found + 1, d_heard.end());
        if (d_heard.size() > most_schemes)
            d_heard.erase(d_heard.begin());

        scheme_status& latest = d_heard.back();
        latest.frames++;
        if (const double esn0_db = -10 * std::log10(n0); std::isfinite(esn0_db)) {
            const double mean = latest.esn0_db.value_or(esn0_db);
            latest.esn0_db = mean + (esn0_db - mean) / double(latest.frames);
        }
    }

    /// The one heard last comes last.
    const std::vector<scheme_status>& heard() const { return d_heard; }

private:
    std::vector<scheme_status> d_heard;
};

} // namespace gr::uep
