// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_store.h"

#include <gnuradio/uep/payload.h>

#include <bitset>
#include <memory>

namespace gr::uep
{

/// The pieces of one file that have arrived, in any order and with or without its manifest.
class partial_file
{
public:
    partial_file(file_store& store, uint64_t id, size_t chunk_size);

    size_t chunk_size() const { return d_chunk_size; }
    uint64_t chunks() const { return d_chunks; }
    const std::optional<manifest>& description() const { return d_description; }

    /// Pages of the record of which chunks are here. They cost memory.
    size_t pages() const { return d_pages.size(); }
    static constexpr size_t page_chunks = 4096;

    // Both take chunk_size() bytes, and return false if the file is beyond the limits.
    bool add_manifest(uint32_t index, const uint8_t* bytes);
    bool add_chunk(uint32_t index, const uint8_t* bytes);

    bool has_all_chunks() const;

    /// Writes what is still in memory. Null if that is beyond the limits.
    file_store::draft* flush();

    file_status status() const;

private:
    file_store& d_store;
    uint64_t d_id;
    size_t d_chunk_size;
    std::vector<uint8_t> d_manifest_bytes;
    std::optional<manifest> d_description;
    std::string d_safe_name;
    std::map<uint32_t, std::bitset<page_chunks>> d_pages;
    uint64_t d_chunks = 0;
    std::vector<uint8_t> d_run; // consecutive chunks, to be written at once
    uint64_t d_run_offset = 0;
    std::unique_ptr<file_store::draft> d_draft;
};

} // namespace gr::uep
