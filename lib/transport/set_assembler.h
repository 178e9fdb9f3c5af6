// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_assembler.h"
#include "transport/list_collector.h"

namespace gr::uep
{

/// Reassembles one layer's files, and follows the file list and the joint repair that come with a
/// set of them. Its memory is bounded whatever packets arrive.
///
/// Joint repair pieces go into a draft of the joint file, and the chunks that have arrived are
/// copied there. Once that is whole, the files that are missing are read out of it. So the draft
/// exists only while a file is missing, and then takes as much room as the set.
class set_assembler
{
public:
    /// The arguments are those of file_assembler.
    set_assembler(file_store& store, unsigned layer, std::vector<file_key> trusted = {})
        : d_store(store), d_layer(layer), d_trusted(trusted), d_files(store, layer, trusted)
    {
    }

    // These are as in file_assembler, but add() takes every packet that belongs_to_files().
    std::optional<std::string> add(const packet& received);
    bool has_work() const;
    std::optional<std::string> work();
    void rest();
    bool needed_room() { return d_files.needed_room(); }
    folder_status status() const;

private:
    /// Files are numbered by their place in the list.
    struct known_set {
        file_list list;
        size_t chunk_size;
        uint64_t joint_id;
        std::vector<uint32_t> first_chunks;
        size_t announced = 0;          // the files whose manifests d_files has been given
        std::set<size_t> missing = {}; // not finished
        std::set<size_t> wanted = {};  // missing, and not refused
        bool lacks_room = false;

        bool has_unannounced() const { return announced < list.files.size(); }
        draft_key key(size_t file) const { return {list.files[file].short_id, chunk_size}; }
        uint32_t chunks(size_t file) const { return first_chunks[file + 1] - first_chunks[file]; }
    };

    struct joint_draft {
        joint_draft(std::unique_ptr<file_store::draft> draft, size_t chunk_size, uint64_t size)
            : saved(std::move(draft), chunk_size), pieces(saved, chunk_size, size)
        {
        }

        saved_pieces saved;
        partial_file pieces;
        std::set<size_t> uncopied; // the files that may have chunks which it lacks
        size_t next_to_restore = 0;
        bool restoring = false; // next_to_restore has been begun

        // The file that is being copied in or out.
        std::optional<size_t> file;
        uint32_t chunk = 0;
        std::unique_ptr<file_content> finished;
    };

    std::optional<std::string> add_own(const packet& received);
    void take_list(file_list list, size_t chunk_size);
    void forget_list();
    void update(size_t file);
    std::optional<std::string> announce(size_t file);
    std::optional<std::string> pass_on(packet_header header, size_t file, const uint8_t* bytes,
                                       size_t count);
    void add_repair(draft_key key, const file_piece& piece);
    bool open_joint();
    void discard_joint();
    void lack_room();
    std::optional<size_t> next_to_copy() const;
    std::unique_ptr<file_content> open_finished(size_t file);
    void copy_in();
    std::optional<std::string> copy_out();

    file_store& d_store;
    unsigned d_layer;
    std::vector<file_key> d_trusted;
    file_assembler d_files;
    list_collector d_collector{d_trusted};
    bool d_expects_list = false;
    std::optional<known_set> d_set;
    std::optional<joint_draft> d_joint;
    std::optional<draft_key> d_joint_key; // of the last list, whose draft may be in the store
    std::deque<std::pair<draft_key, file_piece>> d_early_pieces; // heard before their list
    uint64_t d_on_air = 0; // the short identifier in the last packet
};

} // namespace gr::uep
