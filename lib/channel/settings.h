// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/descriptions.h"

#include <gnuradio/uep/impairments.h>

// Checks the public `impairments`, and translates them into what the channel's parts work with.
namespace gr::uep
{

inline double amplitude(double db) { return std::pow(10, db / 20); }

/// All of a channel's echoes and fading. Its impulse response is
/// h(t, tau) = common(t) * sum over i of paths[i](t) * delta(tau - delay of paths[i]).
struct path_list {
    std::vector<path> paths; ///< never empty; each fades independently of the others

    /// A gain of mean power 1 that makes all paths fade together. It is kept apart because the
    /// product of two fading gains is not a sum of independent paths.
    path common;
};

/// The random stream and the number of sinusoids that the common gain's fading is made from.
constexpr uint64_t common_fading_stream = 1;
constexpr size_t common_fading_sinusoids = 16;

/// The only place that gives `multipath`, `doppler`, `echo_db`, `echo_delay`, `echo_phase`,
/// `fading_rate` and `rician_k` their meaning.
path_list paths_of(const impairments& faults);

/// Whether any setting in microseconds or hertz has an effect, so that the symbol rate matters.
bool depends_on_symbol_rate(const impairments& faults);

/// Call this first: the channel's parts do not check their settings.
/// \throws std::invalid_argument naming the first setting that is wrong.
void check_impairments(const impairments& faults, double sample_rate);

/// Refuses a Doppler shift if no path fades. Only a new channel calls this, because a user who
/// changes the paths of a running one may pass through that state.
/// \throws std::invalid_argument
void require_use_for_doppler(const impairments& faults);

} // namespace gr::uep
