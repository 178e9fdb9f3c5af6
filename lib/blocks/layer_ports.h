// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <string>

namespace gr::uep
{

/// The message port of a layer's PDUs.
inline pmt::pmt_t layer_port(unsigned layer) { return pmt::mp("layer" + std::to_string(layer)); }

} // namespace gr::uep
