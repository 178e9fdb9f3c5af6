// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_list.h"
#include "transport/memory_store.h"
#include "transport/partial_file.h"

namespace gr::uep
{

/// Reassembles a file list in memory. A packet of another list makes it start again.
class list_collector
{
public:
    /// `trusted` must outlive this object.
    explicit list_collector(const std::vector<file_key>& trusted) : d_trusted(trusted) {}

    /// Takes a packet of kind file_list, and returns the list that it finishes, if that is valid.
    /// The same list is not returned again until another one has been heard, or after reset().
    std::optional<file_list> add(const packet& received);

    /// Whether the last packet belonged to the list that was returned last.
    bool is_settled() const { return d_settled; }

    void reset();

private:
    const std::vector<file_key>& d_trusted;
    std::tuple<uint64_t, uint64_t, size_t> d_heard; // identifier, size and size of a piece
    bool d_settled = false;
    memory_store d_store;
    std::optional<saved_pieces> d_saved;
    std::optional<partial_file> d_pieces;
};

} // namespace gr::uep
