// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/descriptor.h"
#include "transport/file_store.h"

#include <map>

namespace gr::uep
{

/// The hidden folder where unfinished files lie between runs. It exists only while it holds any.
///
/// A draft is two files, STEM.part and STEM.state. Whoever works on it locks the second, so that
/// receivers can share the folder. The shelf holds those that this receiver is not working on.
class unfinished_folder
{
public:
    static constexpr size_t max_drafts = 1000;

    struct files {
        std::string stem;
        descriptor content;
        descriptor record;
    };

    /// Of the drafts in `parent`'s hidden folder, it keeps the latest max_drafts.
    explicit unfinished_folder(std::string parent);

    /// The room on disk that the drafts on the shelf take.
    uint64_t bytes() const { return d_bytes; }

    /// Opens and locks a draft. Nothing if there is none and not `create`.
    /// \throws std::runtime_error
    std::optional<files> take(unsigned layer, draft_key key, bool create);

    void put_back(const std::string& stem);

    /// Deletes a draft that has been taken.
    void remove(const std::string& stem) const;

    /// False if the shelf is empty. A draft that another receiver is using is only forgotten.
    bool remove_oldest();

    std::string content_path(const std::string& stem) const;

private:
    struct shelved {
        uint64_t bytes;
        int64_t changed;
    };

    std::string record_path(const std::string& stem) const;
    void drop(const std::string& stem);

    std::string d_parent;
    std::string d_path;
    std::map<std::string, shelved> d_drafts;
    uint64_t d_bytes = 0;
};

} // namespace gr::uep
