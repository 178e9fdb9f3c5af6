// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/descriptor.h"
#include "transport/packet.h"

namespace gr::uep
{

/// The folder that receives files, and the limits on what goes into it. For one thread at a time.
///
/// Its functions, and those of a draft, throw std::runtime_error if the disk is full or fails.
class output_folder
{
public:
    /// A file being written. It has no name, so it cannot be mistaken for a finished one.
    class draft
    {
    public:
        explicit draft(output_folder& folder);
        draft(const draft&) = delete;
        draft& operator=(const draft&) = delete;
        ~draft();

        /// False if the folder's limit does not allow it.
        bool write(uint64_t offset, byte_span bytes);

        /// Cuts the file to the size described, and reads it back to check it.
        bool verify(const manifest& description);

        /// Gives a verified file its name in the layer's folder, never replacing anything. If a
        /// different file has the name, `mark` is added. Nothing if no name is free.
        std::optional<std::string> publish(unsigned layer, const manifest& description,
                                           const std::string& mark);

    private:
        bool link_as(const std::string& path);

        output_folder& d_folder;
        descriptor d_file;
        std::string d_hidden_path; // on a file system without nameless files
        uint64_t d_blocks = 0;     // bytes in the disk blocks that writes have touched
        uint64_t d_extent = 0;
        uint64_t d_charged = 0;
    };

    /// Creates the folder. Tests clear `nameless_drafts` to act as on FAT or NFS.
    output_folder(std::string path, uint64_t max_bytes, uint64_t max_files,
                  bool nameless_drafts = true);

    std::string layer_path(unsigned layer) const;

    /// Whether the limits leave room for one more file of this size.
    bool admits(uint64_t size) const { return d_files < d_max_files && size <= d_max_bytes; }

    /// Adds to the layer's stream file, which is new in each run. False beyond the limit.
    bool append_stream(unsigned layer, byte_span bytes);
    std::string stream_path(unsigned layer) const;

private:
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
