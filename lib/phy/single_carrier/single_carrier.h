// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"
#include "phy/single_carrier/frame_format.h"

// Root-raised-cosine pulses on one carrier, as docs/air-format.md specifies.
namespace gr::uep::phy::single_carrier
{

std::unique_ptr<waveform_transmitter> make_transmitter(const waveform_settings& settings,
                                                       double peak_symbol);
std::unique_ptr<waveform_receiver> make_receiver(const waveform_settings& settings);

constexpr waveform definition{"single", frame_length, make_transmitter, make_receiver};

} // namespace gr::uep::phy::single_carrier
