// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::uep
{

/// A name from the air, as one harmless path component of valid UTF-8 and at most 255 bytes.
///
/// Slashes, control codes, marks that reorder text and stray bytes each become an underscore.
std::string safe_file_name(const std::string& name);

/// A safe name with `mark` before its extension, shortened if need be.
std::string marked_file_name(const std::string& name, const std::string& mark);

} // namespace gr::uep
