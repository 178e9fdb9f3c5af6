// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/partial_file.h"

#include <deque>
#include <unordered_set>

namespace gr::uep
{

/// Reassembles one layer's files, over any number of passes and restarts of the receiver. Its
/// memory is bounded whatever packets arrive.
class file_assembler
{
public:
    static constexpr size_t max_unfinished = 32;
    static constexpr size_t max_listed = 100;

    /// If there are `trusted` keys, no part of a file is stored until one of them is seen to have
    /// signed its manifest.
    file_assembler(file_store& store, unsigned layer, std::vector<file_key> trusted = {})
        : d_store(store), d_layer(layer), d_trusted(std::move(trusted))
    {
    }
    file_assembler(const file_assembler&) = delete;

    /// Takes a manifest, a chunk or a repair packet. Returns the name of the file that it finishes,
    /// if any.
    std::optional<std::string> add(const packet& received);

    /// Large files are decoded in short steps, between which packets can be taken. A step returns
    /// the name of the file that it finishes, if any.
    bool has_work() const;
    std::optional<std::string> work();

    /// Closes the unfinished files and leaves them in the store, where this or another assembler
    /// can resume them.
    void rest();

    folder_status status() const;

private:
    struct incoming {
        incoming(uint64_t short_id, const std::vector<file_key>& keys) : manifest(short_id, keys) {}
        void close();
        bool has_work() const { return pieces && pieces->has_work(); }

        manifest_collector manifest;
        std::optional<saved_pieces> saved;
        std::optional<partial_file> pieces; // kept in `saved`; empty until storing is allowed
        bool checked_store = false;         // resume() has looked for an earlier run's draft
        bool inherited = false;             // `saved` is from an earlier run
        bool sized = false;                 // `pieces` knows the size
        uint64_t pieces_at_rest = 0;
    };

    bool add_manifest(draft_key key, incoming& file, uint32_t index, const uint8_t* bytes);
    bool add_piece(draft_key key, incoming& file, const file_piece& piece);
    bool open(draft_key key, incoming& file);
    void resume(draft_key key, incoming& file);
    std::optional<std::string> finish(draft_key key, incoming& file);
    void make_room(draft_key keep);
    void refuse(draft_key key);
    void forget(draft_key key);

    file_store& d_store;
    unsigned d_layer;
    std::vector<file_key> d_trusted;
    std::map<draft_key, incoming> d_unfinished;
    // The latest pieces of files that cannot be stored yet, for lack of a trusted signature.
    std::deque<std::pair<draft_key, file_piece>> d_awaiting_signature;

    // By short identifier.
    std::unordered_set<uint64_t> d_finished; // bounded by the store's limit on files
    std::unordered_set<uint64_t> d_untrusted;

    // Keyed by chunk size too. Otherwise an attacker could get a file refused, by replaying its
    // manifest in packets so small that the file would need too many chunks.
    std::unordered_set<uint64_t> d_refused;

    std::deque<file_status> d_latest;
    folder_status d_counts;
};

} // namespace gr::uep
