// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/partial_file.h"

#include <deque>
#include <unordered_set>

namespace gr::uep
{

/// Collects one layer's files over any number of passes, in bounded memory whatever arrives.
class file_assembler
{
public:
    static constexpr size_t max_unfinished = 32;
    static constexpr size_t max_listed = 100;

    file_assembler(file_store& store, unsigned layer) : d_store(store), d_layer(layer) {}

    /// Takes a manifest or a chunk. Returns the name of the file that it finishes, if any.
    std::optional<std::string> add(const packet& received);

    folder_status status() const;

private:
    partial_file& find_or_start(uint64_t id, size_t chunk_size);
    void make_room(uint64_t keep);
    std::optional<std::string> finish(uint64_t id, partial_file& file);
    void refuse(uint64_t id);

    file_store& d_store;
    unsigned d_layer;
    std::map<uint64_t, partial_file> d_unfinished;
    std::unordered_set<uint64_t> d_finished; // bounded by the store's limit on files
    std::unordered_set<uint64_t> d_refused;
    std::deque<file_status> d_latest;
    folder_status d_counts;
};

} // namespace gr::uep
