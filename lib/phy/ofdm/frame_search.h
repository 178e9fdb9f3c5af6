// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/front_end.h"
#include "phy/ofdm/pilot_detector.h"

#include <memory>

namespace gr::uep::phy::ofdm
{

struct frame_candidate {
    size_t mode_index;
    double start; ///< the frame's position in the sample store
    front_end tuned;
};

/// Acquisition: searches for frames of every mode, one block of samples at a time.
///
/// The costly pilot correlation runs only where cyclic prefixes are detected, so noise costs just
/// one filter, and one autocorrelation per mode. If the prefixes show a drifting carrier, the
/// pilots are also sought with the drift removed.
class frame_search
{
public:
    /// `ratio` is the number of stored samples per symbol period.
    explicit frame_search(double ratio);

    /// The distance between blocks, in stored samples. scan() finds frames that start within it.
    ptrdiff_t hop() const;

    /// The number of stored samples that scan() reads from a block's start.
    ptrdiff_t reach() const;

    std::vector<frame_candidate> scan(const sample_store& store, ptrdiff_t first);

private:
    /// Looks for the pilots in d_samples, which resample() must have filled using `tuned`.
    std::optional<frame_candidate> find_frame(size_t mode_index, symbol_timing timing,
                                              ptrdiff_t first, front_end tuned);

    /// Fills d_samples[from] to d_samples[from + count - 1] for the block that begins at `first`.
    void resample(const sample_store& store, const front_end& tuned, ptrdiff_t first, size_t from,
                  size_t count);

    double d_step; // stored samples per sample of d_samples
    filter_bank d_filter;
    std::array<std::unique_ptr<pilot_detector>, modes.size()> d_detectors;
    planar_buffer d_stored;
    planar_buffer d_samples;
};

} // namespace gr::uep::phy::ofdm
