// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/unfinished_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace gr::uep
{

namespace
{

constexpr unsigned max_receivers = 64; // that may work on one file in one folder at once

/// Removes a link at `path` first, so that our writes cannot reach another file. A link may have
/// been planted, or left by a crash while a finished file was being moved.
descriptor open_own(const std::string& path, bool create)
{
    struct stat facts;
    if (::lstat(path.c_str(), &facts) == 0 && (!S_ISREG(facts.st_mode) || facts.st_nlink > 1))
        std::remove(path.c_str());
    return descriptor::open(path, O_RDWR | O_NOFOLLOW | (create ? O_CREAT : 0));
}

/// False if another receiver has it, or has just deleted it.
bool lock(const descriptor& file)
{
    struct stat facts;
    return (::flock(file.number(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) &&
           ::fstat(file.number(), &facts) == 0 && facts.st_nlink > 0;
}

} // namespace

unfinished_folder::unfinished_folder(std::string parent)
    : d_parent(std::move(parent)), d_path(d_parent + "/.uep-unfinished")
{
    namespace fs = std::filesystem;
    std::error_code error;
    if (fs::is_symlink(d_path, error))
        fs::remove(d_path, error);
    for (fs::directory_iterator each(d_path, error), end; each != end; each.increment(error))
        if (each->path().extension() == ".state" || each->path().extension() == ".part")
            put_back(each->path().stem());
    while (d_drafts.size() > max_drafts)
        remove_oldest();
}

std::string unfinished_folder::content_path(const std::string& stem) const
{
    return d_path + "/" + stem + ".part";
}

std::string unfinished_folder::record_path(const std::string& stem) const
{
    return d_path + "/" + stem + ".state";
}

std::optional<unfinished_folder::files> unfinished_folder::take(unsigned layer, draft_key key,
                                                                bool create)
{
    char name[64];
    std::snprintf(name, sizeof name, "%u-%010" PRIx64 "-%zu", layer, key.short_id, key.chunk_size);
    for (unsigned number = 1; number <= max_receivers; number++) {
        files draft{name + (number == 1 ? "" : "-" + std::to_string(number)), descriptor(),
                    descriptor()};
        // Another receiver may remove the empty folder between these two calls.
        for (int tries = create ? 3 : 1; !draft.record && tries > 0; tries--) {
            if (create && ::mkdir(d_path.c_str(), 0777) != 0 && errno != EEXIST)
                break;
            draft.record = open_own(record_path(draft.stem), create);
        }
        if (!draft.record && !create)
            return std::nullopt;
        if (draft.record && !lock(draft.record))
            continue;
        if (!draft.record || !(draft.content = open_own(content_path(draft.stem), true)))
            break;
        drop(draft.stem);
        return draft;
    }
    throw_system_error("cannot write in " + d_parent);
}

void unfinished_folder::put_back(const std::string& stem)
{
    drop(stem);
    idle_draft& draft = d_drafts[stem] = {0, 0};
    for (const auto& path : {content_path(stem), record_path(stem)}) {
        struct stat facts;
        if (::lstat(path.c_str(), &facts) != 0)
            continue;
        draft.bytes += std::min<uint64_t>(facts.st_size, 512 * facts.st_blocks);
        draft.changed = facts.st_mtim.tv_sec * int64_t{1000} + facts.st_mtim.tv_nsec / 1'000'000;
    }
    d_bytes += draft.bytes;
    d_by_age.emplace(draft.changed, stem);
}

void unfinished_folder::drop(const std::string& stem)
{
    if (const auto found = d_drafts.find(stem); found != d_drafts.end()) {
        d_bytes -= found->second.bytes;
        d_by_age.erase({found->second.changed, stem});
        d_drafts.erase(found);
    }
}

void unfinished_folder::remove(const std::string& stem) const
{
    ::unlink(content_path(stem).c_str());
    ::unlink(record_path(stem).c_str());
    ::rmdir(d_path.c_str());
}

bool unfinished_folder::remove_oldest()
{
    if (d_drafts.empty())
        return false;
    const std::string stem = d_by_age.begin()->second;
    drop(stem);
    if (const descriptor record = open_own(record_path(stem), false); !record || lock(record)) {
        remove(stem);
        d_evicted[std::strtoul(stem.c_str(), nullptr, 10)]++;
    }
    return true;
}

void unfinished_folder::remove_all()
{
    while (remove_oldest()) {
    }
    d_evicted.clear();
}

uint64_t unfinished_folder::evicted(unsigned layer) const
{
    const auto found = d_evicted.find(layer);
    return found == d_evicted.end() ? 0 : found->second;
}

} // namespace gr::uep
