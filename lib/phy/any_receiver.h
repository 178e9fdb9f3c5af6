// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

namespace gr::uep::phy
{

/// Receives whichever waveform is on the air. All the receivers search, and one that is locked has
/// the samples to itself. So a change of waveform may cost the first frames of the new one.
/// They share one decimator and one channel filter.
/// \throws std::invalid_argument
std::unique_ptr<waveform_receiver> make_any_receiver(const waveform_settings& settings);

} // namespace gr::uep::phy
