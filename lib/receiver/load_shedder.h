// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::uep
{

/// Decides how many layers a live receiver has time for. It gives up the highest while it falls
/// behind the air, before the radio overflows and costs every layer, and never gives up the first.
/// It tries a layer again after 2 s, and waits twice as long after each failure, up to 32 s.
class load_shedder
{
public:
    /// Times are in seconds.
    struct frame {
        double finished;  ///< on a steady clock
        double decoding;  ///< how long that took
        double air_time;  ///< how long the frame lasts
        unsigned highest; ///< layer that was decoded, or 0
        unsigned layers;  ///< of its scheme
    };

    void add(const frame& decoded);

    /// The highest layer to decode.
    unsigned limit() const { return d_limit; }

private:
    static constexpr unsigned all = 31;
    static constexpr double shortest_wait = 2, longest_wait = 32;

    unsigned d_limit = all;
    double d_lag = 0;
    double d_last_frame = 0;
    double d_last_change = 0;
    double d_wait = shortest_wait;
    bool d_on_trial = false; // a layer has just been taken back
};

} // namespace gr::uep
