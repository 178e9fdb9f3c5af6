// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_content.h"

#include <memory>

namespace gr::uep
{

/// A nameless file of this size in $TMPDIR, or else /var/tmp. Null if there is no room.
std::unique_ptr<writable_file> make_scratch_file(uint64_t size);

} // namespace gr::uep
