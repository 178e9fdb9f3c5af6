// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_radio/board/loss_schedule.h"

#include <SoapySDR/Types.hpp>
#include <gnuradio/uep/impairments.h>

#include <cmath>
#include <string>

namespace gr::uep::virtual_radio
{

constexpr double greatest_loss_db = 300;

/// The device arguments; docs/virtual-radio.md describes them.
struct options {
    /// Throws std::invalid_argument on an unknown key or a bad value.
    explicit options(const SoapySDR::Kwargs& arguments);

    std::string profile = "hackrf", air = "default", journal, product;
    loss_schedule loss{20.0};
    double ppm = 0, seed = 1, master_clock_rate = 0, buffers = 0;
    double num_send_frames = 0, num_recv_frames = 0, reference = 0;
    double invert = 0, receive_only = 0, refuse_stream = 0, swallow = 0;
    double overflow_at = INFINITY, stall_after = INFINITY, unplug_after = INFINITY;
    double abort_after = INFINITY, lose_packet_at = INFINITY;
    impairments faults;
};

/// Whether real drivers ignore this device argument when they open a radio, as this one does: the
/// program must pass it on with a call of its own.
bool is_set_after_opening(const std::string& key);

/// The value of the argument `key`, which must lie between `lowest` and `highest`.
double parse_number(const std::string& key, const std::string& text, double lowest, double highest);

} // namespace gr::uep::virtual_radio
