// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Range checks for the settings of the waveforms and the channel.
namespace gr::uep
{

/// \throws std::invalid_argument naming `what` and its range, unless low <= value <= high.
void require_between(const char* what, double value, double low, double high);

/// \throws std::invalid_argument unless there are from 2 to 10000 samples per symbol.
void require_samples_per_symbol(double samples_per_symbol);

} // namespace gr::uep
