// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_content.h"

#include <gnuradio/uep/api.h>
#include <gnuradio/uep/payload.h>

namespace gr::uep
{

/// BLAKE2b-256
using file_hash = std::array<uint8_t, 32>;

/// What follows a signed file's manifest: a version, the file_hash, and an Ed25519 signature.
constexpr size_t signature_size = 1 + 32 + 64;
constexpr uint8_t signature_version = 1;

UEP_API file_key public_key_of(const file_key& secret_key);

/// Reads the whole file.
file_hash hash_of(file_content& content);

/// Returns signature_size bytes.
std::vector<uint8_t> sign(const manifest& description, const file_hash& hash,
                          const file_key& secret_key);

/// `signature` points to signature_size bytes. Returns the content hash in them if one of the keys
/// has signed that hash and the manifest, or else nothing.
std::optional<file_hash> verify(const manifest& description, const uint8_t* signature,
                                const std::vector<file_key>& public_keys);

} // namespace gr::uep
