// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

namespace gr::uep
{

/// A decoder whose `words` may be null, which saves it their encoding.
class message_decoder : public decoder
{
};

} // namespace gr::uep
