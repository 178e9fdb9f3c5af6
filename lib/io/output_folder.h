// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/unfinished_folder.h"

#include <cerrno>

namespace gr::uep
{

/// The folder that receives files, and the limits on what goes into it. For one thread at a time.
class output_folder : public file_store
{
public:
    /// Creates the folder. Tests clear `sparse_files` to act as on FAT or NFS.
    output_folder(std::string path, uint64_t max_bytes, uint64_t max_files,
                  bool sparse_files = true);

    std::string layer_path(unsigned layer) const;

    bool admits(uint64_t size) const override
    {
        // A file that replaces another adds none, which only its name can tell.
        return (d_replaces || d_files < d_max_files) && size <= d_max_bytes;
    }
    bool has_room(uint64_t size) const override;
    bool replaces() const override { return d_replaces; }
    std::optional<std::string> find(unsigned layer, const manifest_collector& wanted,
                                    const std::string& mark) override;
    std::unique_ptr<file_content> open_file(unsigned layer, const std::string& name) override;
    uint64_t date_of(unsigned layer, const std::string& name) const override;
    void set_date(unsigned layer, const std::string& name, uint64_t date) override;
    std::unique_ptr<draft> open_draft(unsigned layer, draft_key key, bool create) override;

    /// Deletes the unfinished files that no receiver is working on.
    void clear_drafts() { d_unfinished.remove_all(); }

    /// How many of a layer's unfinished files it has deleted to make room.
    uint64_t evicted(unsigned layer) const { return d_unfinished.evicted(layer); }

    void set_replaces(bool replaces) { d_replaces = replaces; }

    /// Adds to the layer's stream file, which is new in each run. False beyond the limit.
    bool append_stream(unsigned layer, byte_span bytes);
    std::string stream_path(unsigned layer) const;

private:
    class disk_draft;

    struct stream_file {
        descriptor file;
        std::string path;
        uint64_t size = 0;
    };

    /// False if these bytes would take the folder more than `overdraft` beyond its limit.
    bool charge(uint64_t bytes, uint64_t overdraft = 0);
    bool disk_has_room(uint64_t bytes) const;
    std::string date_path(unsigned layer, const std::string& name) const;
    [[noreturn]] void fail() const;

    /// Whether this errno means that the file system forbids a name.
    static bool is_bad_name(int error)
    {
        return error == EINVAL || error == ENAMETOOLONG || error == EILSEQ;
    }

    /// The names that a file may get, in order of preference.
    static std::array<std::string, 3> names_for(const std::string& name, const std::string& mark);

    std::string d_path;
    uint64_t d_max_bytes;
    uint64_t d_max_files;
    bool d_sparse_files;
    unfinished_folder d_unfinished;
    uint64_t d_bytes = 0; // not counting the idle drafts
    uint64_t d_files = 0;
    bool d_replaces = false;
    std::map<std::string, uint64_t> d_replaceable; // by path: what this run's files are charged
    std::vector<stream_file> d_streams;
};

} // namespace gr::uep
