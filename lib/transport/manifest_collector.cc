// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/manifest_collector.h"

#include <utility>

namespace gr::uep
{

bool manifest_collector::add(uint32_t index, byte_span piece)
{
    const uint64_t start = uint64_t{index} * piece.size;
    const size_t settled = !accepted() ? 0 : name_end() + (d_hash ? signature_size : 0);
    bool changed = false;
    for (uint64_t i = start; i < start + piece.size && i < d_bytes.size(); i++) {
        d_arrived[i] = true;
        if (i >= settled)
            changed |= std::exchange(d_bytes[i], piece.data[i - start]) != piece.data[i - start];
    }
    if (changed)
        parse_and_verify();
    return changed;
}

void manifest_collector::restore(const bytes_type& saved)
{
    std::copy(saved.begin(), saved.end(), d_bytes.begin());
    parse_and_verify();
}

manifest_collector::bytes_type manifest_collector::bytes() const
{
    bytes_type saved;
    std::copy_n(d_bytes.begin(), saved.size(), saved.begin());
    return saved;
}

void manifest_collector::parse_and_verify()
{
    if (!accepted()) {
        d_description = parse_manifest({d_bytes.data(), max_size}, d_short_id);
        if (d_description && !d_trusted.empty())
            d_hash = verify(*d_description, &d_bytes[name_end()], d_trusted);
    }
    if (d_hash && d_bytes[flags_offset()] & dated_flag)
        d_date = std::max(d_date, verified_date(*d_description, *d_hash,
                                                &d_bytes[flags_offset() + 1], d_trusted));
}

size_t manifest_collector::flags_offset() const
{
    return name_end() + (d_bytes[name_end()] == signature_version ? signature_size : 1);
}

std::optional<bool> manifest_collector::is_listed() const
{
    if (!accepted() || !d_arrived[name_end()] || !d_arrived[flags_offset()])
        return std::nullopt;
    return (d_bytes[flags_offset()] & listed_flag) != 0;
}

bool manifest_collector::rejected() const
{
    if (!d_description || accepted())
        return false;
    const size_t start = name_end();
    const size_t end = start + (d_bytes[start] == signature_version ? signature_size : 0);
    for (size_t i = 0; i < end; i++)
        if (!d_arrived[i])
            return false;
    return true;
}

bool manifest_collector::describes(file_content& content) const
{
    return content.size() == d_description->size &&
           (d_hash ? hash_of(content) == *d_hash : content.checksum() == d_description->checksum);
}

} // namespace gr::uep
