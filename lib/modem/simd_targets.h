// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <string>
#include <vector>

namespace gr::uep
{

/// The instruction sets that this build has and this processor runs, best first.
UEP_API std::vector<std::string> simd_targets();

/// Makes the whole process use one of simd_targets(), or the best if `name` is empty. Call it while
/// no kernel runs. Objects that were made earlier may keep their target.
UEP_API void force_simd_target(const std::string& name);

} // namespace gr::uep
