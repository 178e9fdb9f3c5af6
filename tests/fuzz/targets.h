// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace gr::uep
{

/// Feeds any bytes to a parser. \throws std::logic_error if the parser breaks a promise.
using fuzz_target = void (*)(const std::vector<uint8_t>&);

extern const std::map<std::string, fuzz_target> fuzz_targets;

} // namespace gr::uep
