// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/disk_draft.h"

#include "io/disk_file.h"
#include "transport/file_signature.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace gr::uep
{

namespace
{

constexpr uint64_t disk_block = 4096;

// Whether `path` already has this content. It compares hashes, since a forger could have left a
// file with the right name and CRC.
bool holds(const std::string& path, file_content& content)
{
    struct stat facts;
    if (::lstat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode) ||
        uint64_t(facts.st_size) != content.size())
        return false;
    try {
        disk_file existing(path);
        return hash_of(existing) == hash_of(content);
    } catch (const std::runtime_error&) {
        return false;
    }
}

} // namespace

output_folder::disk_draft::disk_draft(output_folder& folder, unsigned layer,
                                      unfinished_folder::files files)
    : d_folder(folder), d_layer(layer), d_stem(std::move(files.stem)),
      d_content(*this, std::move(files.content)), d_record(*this, std::move(files.record))
{
}

output_folder::disk_draft::~disk_draft()
{
    if (!d_stem.empty())
        d_folder.d_unfinished.put_back(d_stem);
}

void output_folder::disk_draft::discard()
{
    d_folder.d_unfinished.remove(std::exchange(d_stem, {}));
}

// How far this draft may exceed the folder's limit. A file that fits must not be refused because of
// its .state file, or because a full-size repair packet takes the place of its short last chunk.
uint64_t output_folder::disk_draft::overdraft(uint64_t more_record) const
{
    return std::min(d_record.charged + more_record + max_packet_size,
                    d_folder.d_max_bytes / 16 + disk_block);
}

bool output_folder::disk_draft::move_to(const std::string& path) const
{
    // FAT has no links, and NFS no rename that refuses to replace.
    const std::string own = d_folder.d_unfinished.content_path(d_stem);
    return ::renameat2(AT_FDCWD, own.c_str(), AT_FDCWD, path.c_str(), RENAME_NOREPLACE) == 0 ||
           (errno != EEXIST && ::link(own.c_str(), path.c_str()) == 0);
}

std::optional<std::string> output_folder::disk_draft::publish(const std::string& name,
                                                              const std::string& mark)
{
    if (d_folder.d_bytes - d_record.charged > d_folder.d_max_bytes)
        return std::nullopt;
    const std::string folder = d_folder.layer_path(d_layer);
    if (::fdatasync(d_content.file.number()) != 0 ||
        (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST))
        d_folder.fail();

    const auto choices = names_for(name, mark);
    const std::string own_path = folder + "/" + choices[0];
    if (d_folder.d_files >= d_folder.d_max_files && !d_folder.d_replaceable.count(own_path))
        return std::nullopt;
    if (d_folder.d_replaces && replace(own_path))
        return choices[0];
    for (const auto& choice : choices) {
        const std::string path = folder + "/" + choice;
        if (move_to(path)) {
            d_content.charged = 0; // it now counts against the limit for good
            d_folder.d_files++;
            return choice;
        }
        if (errno != EEXIST && !is_bad_name(errno))
            throw_system_error("cannot write in " + folder);
        if (holds(path, d_content))
            return choice;
    }
    return std::nullopt;
}

// A reader of `path` gets the old file or the new one, whole. Only the latest version counts
// against the limits, so a file can be updated for ever.
bool output_folder::disk_draft::replace(const std::string& path)
{
    if (::rename(d_folder.d_unfinished.content_path(d_stem).c_str(), path.c_str()) != 0)
        return false;
    const auto [charged, is_first] = d_folder.d_replaceable.try_emplace(path, 0);
    d_folder.d_files += is_first;
    d_folder.d_bytes -= std::exchange(charged->second, std::exchange(d_content.charged, 0));
    return true;
}

output_folder::disk_draft::part::part(disk_draft& owner, descriptor opened)
    : file(std::move(opened)), d_owner(owner), d_folder(owner.d_folder)
{
    struct stat facts;
    if (::fstat(file.number(), &facts) != 0)
        d_folder.fail();
    d_size = facts.st_size;
    d_blocks = 512 * facts.st_blocks;
    charged = std::min(d_blocks, d_size);
    d_folder.d_bytes += charged;
}

bool output_folder::disk_draft::part::write(uint64_t offset, byte_span bytes)
{
    // Scattered writes take more of the disk than their bytes, though never more than the size.
    const uint64_t end = offset + bytes.size;
    const uint64_t first = offset / disk_block, last = (end - 1) / disk_block;
    d_blocks += (last - first + (first != d_last_block)) * disk_block;
    d_last_block = last;
    const uint64_t size = std::max(d_size, end);
    const uint64_t more = (d_folder.d_sparse_files ? std::min(d_blocks, size) : size) - charged;
    if (more > 0 && !d_folder.charge(more, d_owner.overdraft(this == &d_owner.d_record ? more : 0)))
        return false;
    charged += more;
    if (!file.write_at(offset, bytes.data, bytes.size))
        d_folder.fail();
    d_size = size;
    return true;
}

void output_folder::disk_draft::part::read(uint64_t offset, uint8_t* bytes, size_t count)
{
    if (!file.read_at(offset, bytes, count))
        throw_system_error("cannot read " + d_folder.d_path);
}

void output_folder::disk_draft::part::truncate(uint64_t size)
{
    if (size >= d_size)
        return;
    if (::ftruncate(file.number(), off_t(size)) != 0)
        d_folder.fail();
    d_size = size;
    d_folder.d_bytes -= charged - std::min(charged, size);
    charged = std::min(charged, size);
}

} // namespace gr::uep
