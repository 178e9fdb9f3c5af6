// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/background_worker.h"
#include "transport/file_carousel.h"

#include <chrono>

namespace gr::uep
{

/// A carousel of the files in a folder, which follows them as they come, change and go.
///
/// A file is sent once it has been left alone for a while and no program has it open for writing.
/// Hidden files and those with a temporary name are ignored. Links, folders and unreadable files
/// are skipped with a warning.
class folder_source : public packet_source
{
public:
    using clock = std::chrono::steady_clock;

    /// \param quiet how long a file must have been left alone
    /// \throws std::runtime_error if the folder cannot be read.
    folder_source(std::string path, file_format format, double passes,
                  clock::duration quiet = std::chrono::seconds(2));

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override;

private:
    struct seen_file {
        std::array<int64_t, 4> version{}; // inode, size, and the time of the last change
        clock::time_point quiet_since;
        bool handled = false;
    };

    /// What has changed since the last scan of the folder.
    struct changes {
        std::vector<std::string> gone;
        std::vector<std::shared_ptr<outgoing_passes>> ready;
        size_t unsettled = 0;
        std::string warning;
    };

    changes scan();
    void scan_file(const std::string& name, std::map<std::string, seen_file>& present,
                   changes& found);
    void apply(changes found);

    std::string d_path;
    file_format d_format;
    clock::duration d_quiet;
    file_carousel d_carousel;
    size_t d_unsettled = 0;
    std::string d_warning;
    clock::time_point d_next_scan;

    // Only the worker touches these while it is busy. It scans the folder, since reading a new file
    // must not stall the radio.
    std::map<std::string, seen_file> d_seen;
    std::optional<changes> d_changes;
    background_worker d_worker{1}; // last, so that it stops first
};

} // namespace gr::uep
