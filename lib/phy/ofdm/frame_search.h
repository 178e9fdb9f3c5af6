// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/front_end.h"
#include "phy/ofdm/pilot_detector.h"

#include <memory>

namespace gr::uep::phy::ofdm
{

struct frame_candidate {
    size_t mode_index;
    double start; ///< in the store
    front_end tuned;
};

/// Looks for frames of every mode, a block of samples at a time. Noise costs one filter and a
/// correlation for each mode: the pilots are only sought where there are guard intervals.
/// If those show a drifting carrier, the pilots are also sought with the drift taken off.
class frame_search
{
public:
    /// `ratio` is the store's.
    explicit frame_search(double ratio);

    /// A block holds the frames that start within this many stored samples.
    ptrdiff_t hop() const;

    /// It reads this far from a block's start.
    ptrdiff_t reach() const;

    std::vector<frame_candidate> scan(const sample_store& store, ptrdiff_t first);

private:
    /// From the samples that resample() has left, which were read with `tuned`.
    std::optional<frame_candidate> find_frame(size_t mode_index, symbol_timing timing,
                                              ptrdiff_t first, front_end tuned);

    /// Leaves samples `from` to `from + count` of the block in d_samples.
    void resample(const sample_store& store, const front_end& tuned, ptrdiff_t first, size_t from,
                  size_t count);

    double d_step; // stored samples for each of ours
    filter_bank d_filter;
    std::array<std::unique_ptr<pilot_detector>, modes.size()> d_detectors;
    planar_buffer d_stored;
    planar_buffer d_samples;
};

} // namespace gr::uep::phy::ofdm
