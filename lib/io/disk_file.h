// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/descriptor.h"
#include "transport/file_content.h"

namespace gr::uep
{

/// A regular file. It is open only while it is being read, since a carousel may have thousands.
class disk_file : public file_content
{
public:
    /// \throws std::runtime_error, as read() does, if the file cannot be read or has changed.
    explicit disk_file(std::string path, bool follows_link = true);

    uint64_t size() const override { return d_version.first; }
    void read(uint64_t offset, uint8_t* bytes, size_t count) override;
    uint64_t date() const override { return d_date; }
    void rest() override { d_file = descriptor(); }

private:
    /// Opens the file if need be, and returns its size and the time of its last change.
    std::pair<uint64_t, int64_t> version();

    std::string d_path;
    bool d_follows_link;
    descriptor d_file;
    uint64_t d_date = 0;
    std::pair<uint64_t, int64_t> d_version;
};

} // namespace gr::uep
