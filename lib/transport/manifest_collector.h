// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_signature.h"

#include <bitset>

namespace gr::uep
{

/// Reassembles one file's manifest, signature, flags and date from their pieces, and verifies them.
class manifest_collector
{
public:
    static constexpr size_t max_size = manifest_header_size + max_name_size + signature_size;
    static constexpr size_t max_size_on_air = max_size + 1 + signed_date_size;
    using bytes_type = std::array<uint8_t, max_size>; ///< as much as is saved between runs

    /// With no `trusted` keys, any well-formed manifest is accepted. `trusted` must outlive this
    /// object.
    manifest_collector(uint64_t short_id, const std::vector<file_key>& trusted)
        : d_short_id(short_id), d_trusted(trusted)
    {
    }

    /// Until a manifest is accepted, a later piece replaces an earlier one, which may be forged.
    /// Returns whether anything has changed.
    bool add(uint32_t index, byte_span piece);

    /// Takes what bytes() gave in an earlier run.
    void restore(const bytes_type& saved);
    bytes_type bytes() const;

    /// What the file claims to be.
    const std::optional<manifest>& description() const { return d_description; }

    bool accepted() const { return d_description && (d_trusted.empty() || d_hash); }

    /// Whether the manifest and any signature have fully arrived, and no trusted key has signed it.
    bool rejected() const;

    /// Whether an accepted file is in a file list. Nothing until its flags have arrived.
    std::optional<bool> is_listed() const;

    /// The latest date that a trusted key has signed for the file, or 0.
    uint64_t date() const { return d_date; }

    /// Whether `content` is the file that was accepted. Reads all of it.
    bool describes(file_content& content) const;

private:
    void parse_and_verify();
    size_t name_end() const { return manifest_header_size + d_description->name.size(); }
    size_t flags_offset() const;

    uint64_t d_short_id;
    const std::vector<file_key>& d_trusted;
    std::array<uint8_t, max_size_on_air> d_bytes{};
    std::bitset<max_size_on_air> d_arrived;
    uint64_t d_date = 0;
    std::optional<manifest> d_description;
    std::optional<file_hash> d_hash; // if a trusted key has signed it
};

} // namespace gr::uep
