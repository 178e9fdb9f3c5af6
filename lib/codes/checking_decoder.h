// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

namespace gr::uep
{

/// A decoder that can tell from its parity checks when it has failed.
class checking_decoder : public decoder
{
public:
    /// Whether the last decode() certainly failed on every code block of every word.
    virtual bool all_failed() const = 0;
};

} // namespace gr::uep
