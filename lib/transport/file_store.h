// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/manifest_collector.h"

#include <map>
#include <memory>
#include <tuple>

namespace gr::uep
{

/// Identifies one of a layer's unfinished files. The chunk size is part of it, because another
/// scheme cuts the same file into different chunks.
struct draft_key {
    uint64_t short_id = 0;
    size_t chunk_size = 0;

    bool operator<(const draft_key& other) const
    {
        return std::tie(short_id, chunk_size) < std::tie(other.short_id, other.chunk_size);
    }
};

/// Where received files are put together and kept.
///
/// Its functions, and those of a draft, throw std::runtime_error if the storage is full or fails.
class file_store
{
public:
    /// An unfinished file. It stays in the store until it is published or discarded.
    class draft
    {
    public:
        virtual ~draft() = default;

        virtual writable_file& content() = 0;

        /// A second file, which records what pieces content() holds so far (see saved_pieces).
        virtual writable_file& record() = 0;

        /// Moves the verified content to the layer's finished files, and returns its name there. If
        /// a different file has that name, `mark` is added to it, unless the store replaces()
        /// files. Returns nothing if no name is free, or the limits do not allow the file.
        virtual std::optional<std::string> publish(const std::string& name,
                                                   const std::string& mark) = 0;

        /// Removes what has not been published. The draft must not be used again.
        virtual void discard() = 0;
    };

    virtual ~file_store() = default;

    /// Whether the limits leave room for one more file of this size.
    virtual bool admits(uint64_t size) const = 0;

    /// Whether this many more bytes fit, without deleting any draft.
    virtual bool has_room(uint64_t size) const = 0;

    /// Whether a file's new version takes the place of the old one.
    virtual bool replaces() const = 0;

    /// The name of the finished file that `wanted` describes, if the store has it from any run.
    /// `mark` is as for publish().
    virtual std::optional<std::string> find(unsigned layer, const manifest_collector& wanted,
                                            const std::string& mark) = 0;

    /// A finished file, by the name that publish() or find() gave.
    virtual std::unique_ptr<file_content> open_file(unsigned layer, const std::string& name) = 0;

    /// The date that was last set for a name, in any run, or 0.
    virtual uint64_t date_of(unsigned layer, const std::string& name) const = 0;
    virtual void set_date(unsigned layer, const std::string& name, uint64_t date) = 0;

    /// Opens the draft that an earlier run has left. If there is none, it makes a new one if
    /// `create`, or else returns null. A draft's contents are untrusted, and the store must outlive
    /// it.
    virtual std::unique_ptr<draft> open_draft(unsigned layer, draft_key key, bool create) = 0;
};

} // namespace gr::uep
