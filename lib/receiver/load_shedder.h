// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::uep
{

/// Decides how many layers a live receiver has time to decode.
///
/// A receiver that falls behind the signal would overflow its radio, and lose every layer. So this
/// drops the highest layer first, and never drops layer 1. It tries a dropped layer again after
/// 2 s, and waits twice as long after each failure, up to 32 s.
class load_shedder
{
public:
    /// Times are in seconds.
    struct frame {
        double finished;  ///< when it was delivered, on a steady clock
        double decoding;  ///< how long its decoding took
        double air_time;  ///< how long the frame lasts
        unsigned highest; ///< the highest layer that was decoded, or 0
        unsigned layers;  ///< how many its scheme has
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
    bool d_on_trial = false; // a dropped layer is being tried again
};

} // namespace gr::uep
