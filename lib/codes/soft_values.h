// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <cstddef>

namespace gr::uep
{

/// Copies LLRs from an untrusted source so that a decoder may take them: NaN becomes 0, and
/// magnitudes are limited so that sums stay finite.
UEP_API void copy_finite(const float* from, float* to, size_t count);

/// Whether copy_finite() would change nothing.
UEP_API bool are_moderate(const float* values, size_t count);

} // namespace gr::uep
