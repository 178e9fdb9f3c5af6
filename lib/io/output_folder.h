// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/unfinished_folder.h"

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
        return d_files < d_max_files && size <= d_max_bytes;
    }
    std::unique_ptr<draft> open_draft(unsigned layer, draft_key key, bool create) override;

    /// Deletes the unfinished files that no receiver is working on.
    void clear_drafts();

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
    [[noreturn]] void fail() const;

    std::string d_path;
    uint64_t d_max_bytes;
    uint64_t d_max_files;
    bool d_sparse_files;
    unfinished_folder d_unfinished;
    uint64_t d_bytes = 0; // not counting the idle drafts
    uint64_t d_files = 0;
    std::vector<stream_file> d_streams;
};

} // namespace gr::uep
