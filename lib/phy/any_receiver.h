// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

namespace gr::uep::phy
{

/// Makes a receiver for whichever waveform is on the air. It feeds the samples to every waveform's
/// receiver until one locks, and then to that one alone. So a change of waveform may cost the first
/// frames of the new one. The receivers share one carrier follower, decimator and channel filter.
///
/// \throws std::invalid_argument if a setting is out of range.
std::unique_ptr<waveform_receiver> make_any_receiver(const waveform_settings& settings);

} // namespace gr::uep::phy
