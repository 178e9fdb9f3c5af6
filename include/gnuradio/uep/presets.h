// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <string>

namespace gr::uep
{

/// The names of the schemes that ship with gr-uep, such as "psk8-block".
UEP_API std::vector<std::string> preset_names();

/// Returns the same scheme as Python's load_scheme(name). The presets are compiled into the
/// library, so no file is read.
///
/// \throws std::invalid_argument, listing the valid names, if there is no such preset.
UEP_API scheme::sptr load_preset(const std::string& name);

} // namespace gr::uep
