// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/partial_file.h"

#include "transport/file_name.h"

#include <algorithm>

namespace gr::uep
{

constexpr size_t max_run_bytes = 1 << 16;

partial_file::partial_file(file_store& store, uint64_t id, size_t chunk_size)
    : d_store(store), d_id(id), d_chunk_size(chunk_size),
      d_manifest_bytes(chunks_for(manifest_header_size + max_name_size, chunk_size) * chunk_size)
{
}

bool partial_file::add_manifest(uint32_t index, const uint8_t* bytes)
{
    if (d_description || index >= d_manifest_bytes.size() / d_chunk_size)
        return true;
    std::copy_n(bytes, d_chunk_size, &d_manifest_bytes[index * d_chunk_size]);
    d_description = parse_manifest({d_manifest_bytes.data(), d_manifest_bytes.size()}, d_id);
    if (!d_description)
        return true;
    d_safe_name = safe_file_name(d_description->name);
    return chunks_for(d_description->size, d_chunk_size) <= max_file_chunks &&
           d_store.admits(d_description->size);
}

bool partial_file::add_chunk(uint32_t index, const uint8_t* bytes)
{
    const uint64_t offset = uint64_t{index} * d_chunk_size;
    if (d_description && offset >= d_description->size)
        return true;
    if (index >= max_file_chunks || !d_store.admits(offset))
        return false;
    auto seen = d_pages[index / page_chunks][index % page_chunks];
    if (seen)
        return true;
    seen = true;
    d_chunks++;

    const bool continues = offset == d_run_offset + d_run.size() && d_run.size() < max_run_bytes;
    if (!d_run.empty() && !continues && !flush())
        return false;
    if (d_run.empty())
        d_run_offset = offset;
    d_run.insert(d_run.end(), bytes, bytes + d_chunk_size);
    return true;
}

bool partial_file::has_all_chunks() const
{
    return d_description && d_chunks >= chunks_for(d_description->size, d_chunk_size);
}

file_store::draft* partial_file::flush()
{
    if (!d_draft)
        d_draft = d_store.new_draft();
    if (d_description && d_run_offset < d_description->size)
        d_run.resize(std::min<uint64_t>(d_run.size(), d_description->size - d_run_offset));
    if (!d_run.empty() && !d_draft->write(d_run_offset, {d_run.data(), d_run.size()}))
        return nullptr;
    d_run.clear();
    return d_draft.get();
}

file_status partial_file::status() const
{
    file_status current{d_safe_name, std::nullopt, d_chunks * d_chunk_size, false};
    if (d_description) {
        current.size = d_description->size;
        current.received = std::min(current.received, d_description->size);
    }
    return current;
}

} // namespace gr::uep
