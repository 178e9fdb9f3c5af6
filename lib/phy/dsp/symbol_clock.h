// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::uep::phy
{

/// How late the symbols around one place in a frame were sampled. All in symbols.
struct timing_error {
    double time;
    double late;
    double variance;
};

/// Where a frame's symbols lie among the samples: a straight line, fitted to timing errors by
/// weighted least squares and carried from frame to frame by a Kalman filter whose state is the
/// line's start and slope (Kalman, "A New Approach to Linear Filtering and Prediction Problems",
/// 1960).
///
/// Range: a start within a symbol of the one given, and a slope within max_offset of nominal.
class symbol_clock
{
public:
    /// The clock is never taken to be further than this from nominal.
    static constexpr double max_offset = 1e-3;

    /// Starts afresh from a rough position of a frame's first symbol.
    symbol_clock(double nominal_period, double start);

    double position(double symbol) const { return d_line.start + symbol * d_line.period; }
    double period() const { return d_line.period; }

    /// Positive if symbols come faster than nominal.
    double offset() const { return d_nominal_period / d_line.period - 1; }

    /// How far the line may be out after `symbols` for want of knowing its slope, in symbols.
    double drift(size_t symbols) const;

    /// Moves the line to fit errors measured against it, which replace those given earlier in
    /// this frame. Returns the mean square of the move over `span`, in symbols.
    double fit(const std::vector<timing_error>& errors, size_t span);

    /// Goes on to the frame that follows one of `length` symbols.
    void advance(size_t length);

    /// Follows the store when it drops samples.
    void shift(double samples);

private:
    struct line {
        double start;
        double period;
        double start_variance;
        double covariance;
        double period_variance;
    };

    double d_nominal_period;
    line d_prior;
    line d_line;
};

} // namespace gr::uep::phy
