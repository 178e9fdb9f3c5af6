// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/loss_schedule.h"

#include "virtual_radio/board/options.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace gr::uep::virtual_radio
{

loss_schedule::loss_schedule(std::string text)
{
    const std::string advice =
        "loss_schedule needs points SECONDS/DB with spaces between them, such as '0/20 30/60'";
    std::replace(text.begin(), text.end(), ';', ' ');
    std::istringstream words(text);
    for (std::string word; words >> word;) {
        const size_t slash = word.find('/');
        if (slash == word.npos)
            throw std::invalid_argument(advice + ", not '" + word + "'");
        const point next = {
            parse_number("a time in loss_schedule", word.substr(0, slash), 0, 1e6),
            parse_number("a loss in loss_schedule", word.substr(slash + 1), 0, greatest_loss_db)};
        if (!d_points.empty() && next.seconds < d_points.back().seconds)
            throw std::invalid_argument("loss_schedule goes back in time at '" + word + "'");
        d_points.push_back(next);
    }
    if (d_points.empty())
        throw std::invalid_argument(advice);
}

double loss_schedule::at(double seconds) const
{
    const auto next = std::partition_point(d_points.begin(), d_points.end(),
                                           [&](const point& p) { return p.seconds <= seconds; });
    if (next == d_points.begin())
        return next->loss_db;
    const point& last = next[-1];
    if (next == d_points.end())
        return last.loss_db;
    const double share = (seconds - last.seconds) / (next->seconds - last.seconds);
    return last.loss_db + share * (next->loss_db - last.loss_db);
}

} // namespace gr::uep::virtual_radio
