// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/mutual_information.h"
#include "modem/snr_histogram.h"

#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// The mutual information of each level of a scheme, given all earlier levels. Levels are numbered
/// from 0, through all the slots.
///
/// A fading frame needs it at many values of Es/N0, so it is tabulated. The table is filled a
/// little at a time, because a large constellation would otherwise stall a live receiver.
class UEP_API level_information
{
public:
    explicit level_information(const scheme& description);

    /// Computes it for Gaussian noise of variance `n0`, without the table.
    information_density compute(size_t level, double n0) const;

    /// Works on the table for some milliseconds. Returns whether it is complete.
    bool fill_table();

    /// These two need the complete table. at() interpolates it, and over() averages it over a
    /// histogram of the symbols' Es/N0, each raised by `gain_db`.
    information_density at(size_t level, double esn0_db) const;
    information_density over(size_t level, const snr_histogram& symbols, double gain_db) const;

private:
    struct entry {
        std::vector<std::complex<double>> points;
        uint32_t known;
        uint32_t own;
        std::vector<information_density> table;
    };

    std::vector<entry> d_levels;
};

} // namespace gr::uep
