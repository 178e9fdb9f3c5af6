// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/descriptor.h"
#include "transport/file_store.h"

namespace gr::uep
{

/// The folder that receives files, and the limits on what goes into it. For one thread at a time.
class output_folder : public file_store
{
public:
    /// Creates the folder. Tests clear `nameless_drafts` to act as on FAT or NFS.
    output_folder(std::string path, uint64_t max_bytes, uint64_t max_files,
                  bool nameless_drafts = true);

    std::string layer_path(unsigned layer) const;

    bool admits(uint64_t size) const override
    {
        return d_files < d_max_files && size <= d_max_bytes;
    }
    std::unique_ptr<draft> new_draft() override;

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

    bool charge(uint64_t bytes);
    [[noreturn]] void fail() const;

    std::string d_path;
    uint64_t d_max_bytes;
    uint64_t d_max_files;
    bool d_nameless_drafts;
    uint64_t d_bytes = 0;
    uint64_t d_files = 0;
    std::vector<stream_file> d_streams;
};

} // namespace gr::uep
