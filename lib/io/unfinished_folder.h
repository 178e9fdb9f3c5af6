// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/descriptor.h"
#include "transport/file_store.h"

#include <map>
#include <set>

namespace gr::uep
{

/// The hidden folder where unfinished files lie between runs. It exists only while it holds any.
///
/// An unfinished file, or draft, is stored as STEM.part (its content) and STEM.state (which pieces
/// have arrived). A receiver locks the second while it works on the draft, so several receivers can
/// share the folder. This class keeps count of the idle drafts: those this receiver has not taken.
class unfinished_folder
{
public:
    static constexpr size_t max_drafts = 12000;

    struct files {
        std::string stem;
        descriptor content;
        descriptor record;
    };

    /// Finds the drafts in `parent`'s hidden folder, and deletes all but the latest max_drafts.
    explicit unfinished_folder(std::string parent);

    /// The room on disk that the idle drafts take.
    uint64_t bytes() const { return d_bytes; }

    /// Opens and locks a draft. Nothing if there is none and not `create`.
    /// \throws std::runtime_error
    std::optional<files> take(unsigned layer, draft_key key, bool create);

    /// Makes a draft idle again.
    void put_back(const std::string& stem);

    /// Deletes a draft that has been taken.
    void remove(const std::string& stem) const;

    /// Deletes the oldest idle draft, and returns false if there is none. One that another receiver
    /// is using is only forgotten.
    bool remove_oldest();

    /// How many of a layer's drafts have been deleted by remove_oldest(), since the last
    /// remove_all().
    uint64_t evicted(unsigned layer) const;
    void remove_all();

    std::string content_path(const std::string& stem) const;

private:
    struct idle_draft {
        uint64_t bytes;
        int64_t changed;
    };

    std::string record_path(const std::string& stem) const;
    void drop(const std::string& stem);

    std::string d_parent;
    std::string d_path;
    std::map<std::string, idle_draft> d_drafts;
    std::set<std::pair<int64_t, std::string>> d_by_age; // the time of each one's last change
    std::map<unsigned long, uint64_t> d_evicted;        // by layer
    uint64_t d_bytes = 0;
};

} // namespace gr::uep
