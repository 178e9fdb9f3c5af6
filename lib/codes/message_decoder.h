// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

namespace gr::uep
{

/// Marks a decoder that accepts a null `words`, and then saves the time of re-encoding.
class message_decoder : public decoder
{
};

} // namespace gr::uep
