// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

namespace gr::uep::phy
{

/// Every waveform, the default first.
UEP_API const std::vector<waveform>& waveforms();

inline const waveform& default_waveform() { return waveforms().front(); }

} // namespace gr::uep::phy
