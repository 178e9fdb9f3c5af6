// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_signature.h"

#include <bitset>

namespace gr::uep
{

/// Reassembles one file's manifest and signature from their pieces, and verifies them.
class manifest_collector
{
public:
    static constexpr size_t max_size = manifest_header_size + max_name_size + signature_size;
    using bytes_type = std::array<uint8_t, max_size>;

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
    const bytes_type& bytes() const { return d_bytes; }

    /// What the file claims to be.
    const std::optional<manifest>& description() const { return d_description; }

    bool accepted() const { return d_description && (d_trusted.empty() || d_hash); }

    /// Whether the manifest and any signature have fully arrived, and no trusted key has signed it.
    bool rejected() const;

    /// Whether `content` is the file that was accepted. Reads all of it.
    bool describes(file_content& content) const;

private:
    void parse_and_verify();

    uint64_t d_short_id;
    const std::vector<file_key>& d_trusted;
    bytes_type d_bytes{};
    std::bitset<max_size> d_arrived;
    std::optional<manifest> d_description;
    std::optional<file_hash> d_hash; // if a trusted key has signed it
};

} // namespace gr::uep
