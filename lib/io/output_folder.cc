// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/output_folder.h"

#include "io/disk_draft.h"

#include <fcntl.h>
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

std::unique_ptr<file_store::draft> output_folder::open_draft(unsigned layer, draft_key key,
                                                             bool create)
{
    auto files = d_unfinished.take(layer, key, create);
    return files ? std::make_unique<disk_draft>(*this, layer, std::move(*files)) : nullptr;
}

void output_folder::clear_drafts()
{
    while (d_unfinished.remove_oldest()) {
    }
}

} // namespace gr::uep
