// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/partial_file.h"

#include <deque>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace gr::uep
{

/// Reassembles one layer's files, each from its own packets, over any number of passes and restarts
/// of the receiver. Its memory is bounded whatever packets arrive.
class file_assembler
{
public:
    /// Beyond this many unfinished files, the least complete twelfth of them are deleted.
    static constexpr size_t max_unfinished = 12000;

    /// So many are kept open, and so many are in the status. The others wait in the store.
    static constexpr size_t max_open = 32;

    static constexpr size_t max_listed = 100; ///< finished files in the status

    /// If there are `trusted` keys, no part of a file is stored until one of them is seen to have
    /// signed its manifest.
    file_assembler(file_store& store, unsigned layer, std::vector<file_key> trusted = {})
        : d_store(store), d_layer(layer), d_trusted(std::move(trusted))
    {
    }
    file_assembler(const file_assembler&) = delete;

    /// Takes a manifest, a chunk or a repair packet. Returns the name of the file that it finishes
    /// or finds in the store, if any. A manifest that is not `is_on_air` comes from a file list,
    /// and never takes the room of a file that is arriving.
    std::optional<std::string> add(const packet& received, bool is_on_air = true);

    /// If the last packet was a manifest that says so: whether its file is in a file list.
    std::optional<bool> last_was_listed() const { return d_last_was_listed; }

    /// Large files are decoded in short steps, between which packets can be taken. A step returns
    /// the name of the file that it finishes, if any.
    bool has_work() const;
    std::optional<std::string> work();

    /// Closes the unfinished files and leaves them in the store, where this or another assembler
    /// can resume them, and the store can delete them if it needs the room.
    void rest();

    /// Whether a file has lacked room since the last call, so that other layers should rest().
    bool needed_room() { return std::exchange(d_needed_room, false); }

    /// The name in the store of a file that is finished.
    std::optional<std::string> finished_name(uint64_t short_id) const;

    /// Whether the file is unfinished, and would be kept.
    bool wants(draft_key key) const;

    /// Reads a chunk of an unfinished file, and returns false if it has not arrived.
    bool read_chunk(draft_key key, uint32_t index, uint8_t* bytes);

    /// Stops waiting for the unfinished files that are no longer on the air. Their drafts stay.
    void set_aside(const std::function<bool(draft_key)>& is_off_air);

    uint64_t corrupt() const { return d_counts.corrupt; }
    folder_status status() const;

private:
    struct incoming {
        incoming(uint64_t short_id, const std::vector<file_key>& keys) : manifest(short_id, keys) {}
        bool has_work() const { return pieces && pieces->has_work(); }
        uint64_t count() const { return pieces ? pieces->pieces() : pieces_at_rest; }

        manifest_collector manifest;
        std::optional<saved_pieces> saved;
        std::optional<partial_file> pieces; // kept in `saved`; empty until storing is allowed
        bool checked_store = false;         // resume() has looked for a draft
        bool created = false;               // the draft is not from an earlier run
        bool sized = false;                 // `pieces` knows the size
        bool looked_for = false;            // among the store's finished files
        bool outdated = false;              // the store has a later version
        uint64_t pieces_at_rest = 0;
        uint64_t first_heard = 0, last_heard = 0; // by d_packets
    };

    struct finished_file {
        std::string name; // in the store
        std::string own_name;
        uint64_t size;
    };

    bool add_piece(draft_key key, incoming& file, const file_piece& piece);
    void add_manifest(draft_key key, incoming& file, uint32_t index, const uint8_t* bytes);
    void hear_again(draft_key key, uint32_t index, const uint8_t* bytes);
    bool check_date(const manifest_collector& manifest) const;
    void note_date(const manifest_collector& manifest);
    bool open(draft_key key, incoming& file, bool may_make_room = true);
    void resume(draft_key key, incoming& file);
    void close(draft_key key);
    std::optional<std::string> finish(draft_key key, incoming& file);
    std::string count_finished(draft_key key, incoming& file, std::string name);
    void make_current(uint64_t short_id, uint64_t since);
    void limit_memory(draft_key keep);
    void refuse(draft_key key);
    void forget(draft_key key);

    file_store& d_store;
    unsigned d_layer;
    std::vector<file_key> d_trusted;
    std::map<draft_key, incoming> d_unfinished;
    std::set<draft_key> d_open; // those of d_unfinished that have `saved`
    // The latest pieces of files that cannot be stored yet, for lack of a trusted signature.
    std::deque<std::pair<draft_key, file_piece>> d_awaiting_signature;

    // By short identifier. The store holds each finished file, which bounds their number.
    std::unordered_map<uint64_t, finished_file> d_finished;
    std::unordered_set<uint64_t> d_untrusted, d_outdated;
    std::unordered_map<std::string, uint64_t> d_current; // by own name: the version last on air

    // Keyed by chunk size too. Otherwise an attacker could get a file refused, by replaying its
    // manifest in packets so small that the file would need too many chunks.
    std::unordered_set<uint64_t> d_refused;

    // The manifest of the finished file that was heard last, which may bring a later date.
    std::optional<std::pair<uint64_t, manifest_collector>> d_heard_again;

    uint64_t d_packets = 0;
    std::optional<bool> d_last_was_listed;
    bool d_needed_room = false;
    std::deque<file_status> d_latest;
    folder_status d_counts;
};

} // namespace gr::uep
