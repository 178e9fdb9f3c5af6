// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Checks on the settings of the waveform and the channel.
namespace gr::uep
{

/// \throws std::invalid_argument naming `what` and its range, unless low <= value <= high.
void require_between(const char* what, double value, double low, double high);

/// \throws std::invalid_argument unless the ratio is one that the blocks support.
void require_samples_per_symbol(double samples_per_symbol);

} // namespace gr::uep
