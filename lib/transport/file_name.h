// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::uep
{

/// Turns an untrusted name into one harmless path component, of valid UTF-8 and at most 255 bytes.
///
/// Slashes, control codes, bidirectional text marks and invalid bytes each become an underscore.
std::string safe_file_name(const std::string& name);

/// Inserts `mark` before the extension of a name that is already safe, and shortens the name if
/// need be.
std::string marked_file_name(const std::string& name, const std::string& mark);

} // namespace gr::uep
