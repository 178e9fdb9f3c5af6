// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/output_folder.h"

#include "io/disk_file.h"
#include "transport/file_name.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>

namespace gr::uep
{

namespace
{

constexpr uint64_t disk_block = 4096;

// We leave a hundredth of the disk to other programs, or this much if it is less.
constexpr uint64_t max_reserve = 64 << 20;

uint64_t whole_blocks(uint64_t bytes) { return chunks_for(bytes, disk_block) * disk_block; }

bool holds(const std::string& path, const manifest& description)
{
    struct stat facts;
    if (::lstat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode) ||
        uint64_t(facts.st_size) != description.size)
        return false;
    try {
        return disk_file(path).checksum() == description.checksum;
    } catch (const std::runtime_error&) {
        return false;
    }
}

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
                             bool nameless_drafts)
    : d_path(std::move(path)), d_max_bytes(max_bytes), d_max_files(max_files),
      d_nameless_drafts(nameless_drafts && ::access("/proc/self/fd", X_OK) == 0)
{
    std::error_code error;
    std::filesystem::create_directories(d_path, error);
    if (error)
        throw std::system_error(error, "cannot create the folder " + d_path);
    if (::access(d_path.c_str(), W_OK | X_OK) != 0)
        fail();
}

std::string output_folder::layer_path(unsigned layer) const
{
    return d_path + "/layer" + std::to_string(layer);
}

void output_folder::fail() const { throw_system_error("cannot write in " + d_path); }

bool output_folder::charge(uint64_t bytes)
{
    if (bytes > d_max_bytes - d_bytes)
        return false;
    struct statvfs disk;
    if (bytes > 0 && ::statvfs(d_path.c_str(), &disk) == 0 && disk.f_blocks > 0) {
        const uint64_t reserve =
            std::min(uint64_t{disk.f_blocks} * disk.f_frsize / 100, max_reserve);
        if (uint64_t{disk.f_bavail} * disk.f_frsize < reserve + bytes) {
            errno = ENOSPC;
            fail();
        }
    }
    d_bytes += bytes;
    return true;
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

/// It has no name until it is published, so it cannot be mistaken for a finished file.
class output_folder::disk_draft : public draft
{
public:
    explicit disk_draft(output_folder& folder);
    ~disk_draft() override;

    uint64_t size() const override { return d_size; }
    void read(uint64_t offset, uint8_t* bytes, size_t count) override;
    bool write(uint64_t offset, byte_span bytes) override;
    void resize(uint64_t size) override;
    std::optional<std::string> publish(unsigned layer, const manifest& description,
                                       const std::string& mark) override;

private:
    bool link_as(const std::string& path);

    output_folder& d_folder;
    descriptor d_file;
    std::string d_hidden_path; // on a file system without nameless files
    uint64_t d_size = 0;
    uint64_t d_blocks = 0; // bytes in the disk blocks that writes have touched
    uint64_t d_extent = 0; // the end of the furthest write
    uint64_t d_charged = 0;
};

std::unique_ptr<file_store::draft> output_folder::new_draft()
{
    return std::make_unique<disk_draft>(*this);
}

output_folder::disk_draft::disk_draft(output_folder& folder) : d_folder(folder)
{
    if (folder.d_nameless_drafts)
        d_file = descriptor::open(folder.d_path, O_RDWR | O_TMPFILE);
    if (!d_file && !(d_file = create_new(folder.d_path + "/.unfinished", "", d_hidden_path)))
        folder.fail();
}

output_folder::disk_draft::~disk_draft()
{
    d_folder.d_bytes -= d_charged;
    if (!d_hidden_path.empty())
        ::unlink(d_hidden_path.c_str());
}

bool output_folder::disk_draft::write(uint64_t offset, byte_span bytes)
{
    // Scattered writes take more of the disk than their bytes, though never more than the extent.
    const uint64_t end = offset + bytes.size;
    d_blocks += whole_blocks(end) - offset / disk_block * disk_block;
    d_extent = std::max(d_extent, end);
    const uint64_t cost = d_hidden_path.empty() ? std::min(d_blocks, d_extent) : d_extent;
    if (!d_folder.charge(cost - d_charged))
        return false;
    d_charged = cost;
    if (!d_file.write_at(offset, bytes.data, bytes.size))
        d_folder.fail();
    d_size = std::max(d_size, end);
    return true;
}

void output_folder::disk_draft::read(uint64_t offset, uint8_t* bytes, size_t count)
{
    if (!d_file.read_at(offset, bytes, count))
        throw_system_error("cannot read " + d_folder.d_path);
}

void output_folder::disk_draft::resize(uint64_t size)
{
    if (::ftruncate(d_file.number(), off_t(size)) != 0)
        d_folder.fail();
    d_size = size;
}

bool output_folder::disk_draft::link_as(const std::string& path)
{
    if (d_hidden_path.empty()) {
        const std::string own = "/proc/self/fd/" + std::to_string(d_file.number());
        return ::linkat(AT_FDCWD, own.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
    }
    // FAT has no links, and NFS no rename that refuses to replace.
    if (::renameat2(AT_FDCWD, d_hidden_path.c_str(), AT_FDCWD, path.c_str(), RENAME_NOREPLACE) ==
        0) {
        d_hidden_path.clear();
        return true;
    }
    return ::link(d_hidden_path.c_str(), path.c_str()) == 0;
}

std::optional<std::string> output_folder::disk_draft::publish(unsigned layer,
                                                              const manifest& description,
                                                              const std::string& mark)
{
    const std::string folder = d_folder.layer_path(layer);
    if (::fdatasync(d_file.number()) != 0 ||
        (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST))
        d_folder.fail();

    const std::string wanted = safe_file_name(description.name);
    // The last is for file systems that forbid some characters, or long names.
    for (const auto& name : {wanted, marked_file_name(wanted, mark), "file" + mark}) {
        const std::string path = folder + "/" + name;
        if (link_as(path))
            d_charged = 0; // it now counts against the limit for good
        else if (errno != EEXIST && errno != EINVAL && errno != ENAMETOOLONG && errno != EILSEQ)
            throw_system_error("cannot write in " + folder);
        else if (!holds(path, description))
            continue;
        d_folder.d_files++;
        return name;
    }
    return std::nullopt;
}

} // namespace gr::uep
