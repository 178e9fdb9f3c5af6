// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <stdexcept>
#include <string>

namespace gr::uep
{

/// \throws std::invalid_argument with `problem`, unless the condition holds.
inline void require(bool condition, const std::string& problem)
{
    if (!condition)
        throw std::invalid_argument(problem);
}

} // namespace gr::uep
