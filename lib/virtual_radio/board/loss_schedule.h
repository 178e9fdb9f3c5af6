// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::uep::virtual_radio
{

/// A path loss that changes with time, as it does on a drive.
class loss_schedule
{
public:
    /// A loss that never changes.
    explicit loss_schedule(double loss_db) : d_points{{0, loss_db}} {}
    /// `text` has points SECONDS/DB in order of time, with spaces or semicolons between them, such
    /// as "0/20 30/60". Throws std::invalid_argument if it does not.
    explicit loss_schedule(std::string text);

    /// The loss in dB. It ramps evenly from each point to the next, and is steady before the first
    /// and after the last. Two points at the same time make a step.
    double at(double seconds) const;

private:
    struct point {
        double seconds, loss_db;
    };

    std::vector<point> d_points;
};

} // namespace gr::uep::virtual_radio
