// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

#include <gnuradio/uep/impairments.h>

namespace gr::uep::phy
{

struct link_settings {
    const waveform* form;
    waveform_settings shape;
    uint32_t interleaver_depth;
    impairments faults;
};

/// One transmission, from the encoder's frames to those that a waveform's receiver hands to the
/// deinterleaver. Their counter starts at 0.
class simulated_link
{
public:
    virtual ~simulated_link() = default;

    /// Takes a whole frame. Call next_frame() until it fails before sending another.
    virtual void send(const sample* symbols) = 0;
    virtual void finish() = 0;
    virtual std::optional<received_frame> next_frame() = 0;
};

/// The interleaver, the waveform, the channel model and the receiver, as on air.
/// \throws std::invalid_argument
std::unique_ptr<simulated_link>
make_real_link(const scheme& description, const link_settings& settings, float n0, uint64_t seed);

/// The same interleaver, paths and fades, and a receiver that knows them. It spends no power on
/// pilots, misses no frame, and is troubled by no interference and no defect of the radios.
std::unique_ptr<simulated_link> make_perfect_link(const scheme& description,
                                                  const link_settings& settings, float n0,
                                                  uint64_t seed);

} // namespace gr::uep::phy
