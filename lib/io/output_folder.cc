// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/output_folder.h"

#include "io/disk_draft.h"
#include "io/disk_file.h"
#include "transport/file_name.h"
#include "util/byte_order.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>

namespace gr::uep
{

namespace
{

// We leave a hundredth of the disk to other programs, or this much if it is less.
constexpr uint64_t max_reserve = 64 << 20;

// A date's record is these bytes, whose last is the version, and then the date.
constexpr std::array<uint8_t, 5> date_preamble{'U', 'E', 'P', 'D', 1};
using date_record = std::array<uint8_t, date_preamble.size() + 8>;

/// Creates the first of stem + ending, stem-2 + ending, ... that does not exist.
descriptor create_new(const std::string& stem, const std::string& ending, std::string& path)
{
    for (unsigned number = 1;; number++) {
        path = stem + (number == 1 ? "" : "-" + std::to_string(number)) + ending;
        descriptor file = descriptor::open(path, O_RDWR | O_CREAT | O_EXCL);
        if (file || errno != EEXIST)
            return file;
    }
}

} // namespace

output_folder::output_folder(std::string path, uint64_t max_bytes, uint64_t max_files,
                             bool sparse_files)
    : d_path(std::move(path)), d_max_bytes(max_bytes), d_max_files(max_files), d_unfinished(d_path)
{
    std::error_code error;
    std::filesystem::create_directories(d_path, error);
    if (error)
        throw std::system_error(error, "cannot create the folder " + d_path);
    if (::access(d_path.c_str(), W_OK | X_OK) != 0)
        fail();
    // File systems that have nameless files all have sparse ones. FAT has neither.
    d_sparse_files = sparse_files && descriptor::open(d_path, O_RDWR | O_TMPFILE);
}

std::string output_folder::layer_path(unsigned layer) const
{
    return d_path + "/layer" + std::to_string(layer);
}

void output_folder::fail() const { throw_system_error("cannot write in " + d_path); }

bool output_folder::charge(uint64_t bytes, uint64_t overdraft)
{
    const uint64_t needed = d_bytes + bytes;
    if (needed > d_max_bytes && needed - d_max_bytes > overdraft)
        return false;
    // What earlier runs have left must not keep out what is on the air now.
    while (needed + d_unfinished.bytes() > d_max_bytes && d_unfinished.remove_oldest()) {
    }
    while (bytes > 0 && !disk_has_room(bytes)) {
        if (!d_unfinished.remove_oldest()) {
            errno = ENOSPC;
            fail();
        }
    }
    d_bytes += bytes;
    return true;
}

bool output_folder::disk_has_room(uint64_t bytes) const
{
    struct statvfs disk;
    if (::statvfs(d_path.c_str(), &disk) != 0 || disk.f_blocks == 0)
        return true;
    const uint64_t reserve = std::min(uint64_t{disk.f_blocks} * disk.f_frsize / 100, max_reserve);
    return uint64_t{disk.f_bavail} * disk.f_frsize >= reserve + bytes;
}

bool output_folder::has_room(uint64_t size) const
{
    return size <= d_max_bytes && d_bytes + d_unfinished.bytes() <= d_max_bytes - size &&
           disk_has_room(size);
}

std::array<std::string, 3> output_folder::names_for(const std::string& name,
                                                    const std::string& mark)
{
    const std::string wanted = safe_file_name(name);
    // The last name is for file systems that forbid some characters, or long names.
    return {wanted, marked_file_name(wanted, mark), "file" + mark};
}

std::optional<std::string> output_folder::find(unsigned layer, const manifest_collector& wanted,
                                               const std::string& mark)
{
    for (const auto& name : names_for(wanted.description()->name, mark)) {
        struct stat facts;
        try {
            if (::lstat((layer_path(layer) + "/" + name).c_str(), &facts) == 0 &&
                S_ISREG(facts.st_mode) && wanted.describes(*open_file(layer, name)))
                return name;
        } catch (const std::runtime_error&) {
            // A file that cannot be read is as good as none.
        }
        if (d_replaces)
            break; // a copy under another name does not make this version the current one
    }
    return std::nullopt;
}

std::unique_ptr<file_content> output_folder::open_file(unsigned layer, const std::string& name)
{
    return std::make_unique<disk_file>(layer_path(layer) + "/" + name, false);
}

std::string output_folder::date_path(unsigned layer, const std::string& name) const
{
    return d_path + "/.uep-dates/layer" + std::to_string(layer) + "/" + safe_file_name(name);
}

uint64_t output_folder::date_of(unsigned layer, const std::string& name) const
{
    date_record record;
    const descriptor file = descriptor::open(date_path(layer, name), O_RDONLY | O_NOFOLLOW);
    if (!file || !file.read_at(0, record.data(), record.size()) ||
        !std::equal(date_preamble.begin(), date_preamble.end(), record.begin()))
        return 0;
    return read_big_endian(&record[date_preamble.size()], 8);
}

void output_folder::set_date(unsigned layer, const std::string& name, uint64_t date)
{
    date_record record;
    std::copy(date_preamble.begin(), date_preamble.end(), record.begin());
    write_big_endian(date, &record[date_preamble.size()], 8);
    const std::filesystem::path path = date_path(layer, name);
    std::error_code ignored; // opening the file then fails
    std::filesystem::create_directories(path.parent_path(), ignored);
    const descriptor file = descriptor::open(path, O_WRONLY | O_CREAT | O_NOFOLLOW);
    if (!file && is_bad_name(errno))
        return; // then no file has this name either
    if (!file || !file.write_at(0, record.data(), record.size()) || ::fdatasync(file.number()) != 0)
        fail();
}

bool output_folder::append_stream(unsigned layer, byte_span bytes)
{
    if (!charge(bytes.size))
        return false;
    d_streams.resize(std::max<size_t>(d_streams.size(), layer));
    stream_file& stream = d_streams[layer - 1];
    if (!stream.file && !(stream.file = create_new(layer_path(layer), ".stream", stream.path)))
        fail();
    if (!stream.file.write_at(stream.size, bytes.data, bytes.size))
        fail();
    stream.size += bytes.size;
    return true;
}

std::string output_folder::stream_path(unsigned layer) const
{
    return layer <= d_streams.size() ? d_streams[layer - 1].path : "";
}

std::unique_ptr<file_store::draft> output_folder::open_draft(unsigned layer, draft_key key,
                                                             bool create)
{
    auto files = d_unfinished.take(layer, key, create);
    return files ? std::make_unique<disk_draft>(*this, layer, std::move(*files)) : nullptr;
}

} // namespace gr::uep
