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

/// One simulated transmission. It takes the encoder's frames, and gives the received ones, ready
/// for the deinterleaver. The frame counter starts at 0.
class simulated_link
{
public:
    virtual ~simulated_link() = default;

    /// Takes a whole frame. Call next_frame() until it gives nothing before sending another.
    virtual void send(const sample* symbols) = 0;
    virtual void finish() = 0;
    virtual std::optional<received_frame> next_frame() = 0;
};

/// The interleaver, the waveform, the channel model and the receiver, as on air.
/// \throws std::invalid_argument
std::unique_ptr<simulated_link>
make_real_link(const scheme& description, const link_settings& settings, float n0, uint64_t seed);

/// The same interleaver, paths and fades, and a receiver with perfect channel state information. It
/// spends no power on pilots and misses no frame. Interference and radio defects are left out.
std::unique_ptr<simulated_link> make_perfect_link(const scheme& description,
                                                  const link_settings& settings, float n0,
                                                  uint64_t seed);

} // namespace gr::uep::phy
