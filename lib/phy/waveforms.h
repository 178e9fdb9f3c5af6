// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

#include <string>

namespace gr::uep::phy
{

/// Every waveform, the default first.
UEP_API const std::vector<waveform>& waveforms();

/// \throws std::invalid_argument, listing the valid names, if there is no such waveform.
UEP_API const waveform& find_waveform(const std::string& name);

inline const waveform& default_waveform() { return waveforms().front(); }

} // namespace gr::uep::phy
