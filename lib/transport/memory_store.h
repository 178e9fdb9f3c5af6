// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_store.h"

namespace gr::uep
{

/// A store for one layer in memory. Its drafts outlive an assembler as they would on a disk.
struct memory_store : file_store {
    struct parts {
        memory_file content, record;
    };

    struct memory_draft : draft {
        memory_draft(memory_store& owner, draft_key own)
            : store(owner), key(own), held(owner.drafts[own])
        {
        }

        writable_file& content() override { return held.content; }
        writable_file& record() override { return held.record; }
        void discard() override { store.drafts.erase(key); }
        std::optional<std::string> publish(const std::string& name, const std::string&) override
        {
            store.files[name] = held.content.bytes();
            return name;
        }

        memory_store& store;
        draft_key key;
        parts& held;
    };

    bool admits(uint64_t size) const override { return size <= max_size; }
    bool has_room(uint64_t size) const override { return size <= max_size; }
    bool replaces() const override { return false; }
    std::optional<std::string> find(unsigned, const manifest_collector&,
                                    const std::string&) override
    {
        return std::nullopt;
    }
    std::unique_ptr<file_content> open_file(unsigned, const std::string& name) override
    {
        return std::make_unique<memory_file>(files[name]);
    }
    uint64_t date_of(unsigned, const std::string&) const override { return 0; }
    void set_date(unsigned, const std::string&, uint64_t) override {}
    std::unique_ptr<draft> open_draft(unsigned, draft_key key, bool create) override
    {
        return create || drafts.count(key) ? std::make_unique<memory_draft>(*this, key) : nullptr;
    }

    uint64_t max_size = UINT64_MAX;
    std::map<draft_key, parts> drafts;
    std::map<std::string, std::string> files;
};

} // namespace gr::uep
