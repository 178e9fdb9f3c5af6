// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_content.h"

#include <gnuradio/uep/api.h>
#include <gnuradio/uep/payload.h>

namespace gr::uep
{

/// BLAKE2b-256
using file_hash = std::array<uint8_t, 32>;

constexpr size_t ed25519_size = 64;

/// What follows a signed file's manifest: a version, the file_hash, and an Ed25519 signature.
constexpr size_t signature_size = 1 + 32 + ed25519_size;
constexpr uint8_t signature_version = 1;

/// A file's date and a signature of it.
constexpr size_t signed_date_size = 8 + ed25519_size;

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

/// Appends signed_date_size bytes to `bytes`.
void append_signed_date(std::vector<uint8_t>& bytes, const manifest& description,
                        const file_hash& hash, uint64_t date, const file_key& secret_key);

/// `bytes` points to signed_date_size bytes. Returns the date in them if one of the keys has signed
/// it for this file, or else 0.
uint64_t verified_date(const manifest& description, const file_hash& hash, const uint8_t* bytes,
                       const std::vector<file_key>& public_keys);

/// Appends ed25519_size bytes to a file list.
void append_list_signature(std::vector<uint8_t>& list, const file_key& secret_key);

/// `signature` points to ed25519_size bytes.
bool is_signed_list(byte_span list, const uint8_t* signature,
                    const std::vector<file_key>& public_keys);

} // namespace gr::uep
