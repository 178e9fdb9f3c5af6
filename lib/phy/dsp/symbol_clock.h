// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::uep::phy
{

/// A measurement of how `late` the symbols around `time` in a frame were sampled. The unit is the
/// symbol period.
struct timing_error {
    double time;
    double late;
    double variance;
};

/// Symbol timing recovery. The position of a frame's symbols among the samples is a straight line,
/// which is fitted to timing errors by weighted least squares. A Kalman filter, whose state is the
/// line's start and slope, carries it from frame to frame (Kalman, "A New Approach to Linear
/// Filtering and Prediction Problems", 1960).
///
/// Range: a start within one symbol of the one given, and a slope within max_offset of nominal.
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

    /// The standard deviation of the timing error, in symbol periods, that the uncertain clock rate
    /// causes after `symbols`.
    double drift(size_t symbols) const;

    /// Fits the line to timing errors that were measured against its present position. They replace
    /// any given earlier in this frame. Returns the mean square of the line's move over the first
    /// `span` symbols, in symbol periods squared.
    double fit(const std::vector<timing_error>& errors, size_t span);

    /// Goes on to the frame that follows one of `length` symbols.
    void advance(size_t length);

    /// Adds `samples` to all positions, as is needed when the store drops old samples.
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
