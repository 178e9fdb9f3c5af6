// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/journal.h"

#include <gnuradio/tags.h>

namespace gr::uep
{

/// As journal::advance(), for `count` samples from `offset` that have these `tags`. It stops before
/// the next tag too, and notes what the first sample's tags say of the radio and the time.
size_t advance_journal(journal& events, const std::vector<gr::tag_t>& tags, uint64_t offset,
                       size_t count);

} // namespace gr::uep
