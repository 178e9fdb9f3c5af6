// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/block_code.h"

namespace gr::uep
{

/// A quick maximum-likelihood decoder if the code's structure allows one, or else null.
std::unique_ptr<corrector> make_exact_shortcut(const code_matrices& matrices);

} // namespace gr::uep
