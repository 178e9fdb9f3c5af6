// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"
#include "phy/ofdm/frame_format.h"

namespace gr::uep::phy::ofdm
{

std::unique_ptr<waveform_transmitter> make_transmitter(const mode& form,
                                                       const waveform_settings& settings);

/// One receiver handles all modes.
std::unique_ptr<waveform_receiver> make_receiver(const waveform_settings& settings);

/// The entry of one mode in the list of waveforms. It ignores the scheme's peak symbol, because
/// each OFDM sample is a sum over many cells, and so nearly Gaussian for any constellation.
template <size_t index>
constexpr waveform definition{modes[index].name,
                              [](size_t payload) {
                                  return modes[index].ofdm_symbols(payload) *
                                         modes[index].ofdm_symbol_length();
                              },
                              [](const waveform_settings& settings, double) {
                                  return make_transmitter(modes[index], settings);
                              },
                              make_receiver, true};

} // namespace gr::uep::phy::ofdm
