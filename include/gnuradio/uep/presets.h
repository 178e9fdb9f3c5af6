// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <string>

namespace gr::uep
{

/// The names of the schemes that ship with gr-uep, in order.
UEP_API std::vector<std::string> preset_names();

/// The same scheme as Python's load_scheme(name) gives. It is built into the library.
///
/// \throws std::invalid_argument, listing the presets, if there is none of that name.
UEP_API scheme::sptr load_preset(const std::string& name);

} // namespace gr::uep
