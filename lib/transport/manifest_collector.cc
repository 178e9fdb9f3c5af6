// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/manifest_collector.h"

namespace gr::uep
{

bool manifest_collector::add(uint32_t index, byte_span piece)
{
    const uint64_t start = uint64_t{index} * piece.size;
    if (accepted() || start >= max_size)
        return false;
    const size_t count = std::min<size_t>(piece.size, max_size - start);
    for (size_t i = 0; i < count; i++)
        d_arrived[start + i] = true;
    if (std::equal(piece.data, piece.data + count, &d_bytes[start]))
        return false;
    std::copy_n(piece.data, count, &d_bytes[start]);
    parse_and_verify();
    return true;
}

void manifest_collector::restore(const bytes_type& saved)
{
    d_bytes = saved;
    parse_and_verify();
}

void manifest_collector::parse_and_verify()
{
    d_description = parse_manifest({d_bytes.data(), max_size}, d_short_id);
    if (d_description && !d_trusted.empty())
        d_hash = verify(*d_description, &d_bytes[manifest_header_size + d_description->name.size()],
                        d_trusted);
}

bool manifest_collector::rejected() const
{
    if (!d_description || accepted())
        return false;
    const size_t start = manifest_header_size + d_description->name.size();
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
