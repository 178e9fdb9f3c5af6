// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/disk_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <stdexcept>

namespace gr::uep
{

disk_file::disk_file(std::string path, bool follows_link)
    : d_path(std::move(path)), d_follows_link(follows_link), d_version(version())
{
    d_file = descriptor();
}

std::pair<uint64_t, int64_t> disk_file::version()
{
    if (!d_file)
        d_file = descriptor::open(d_path, O_RDONLY | (d_follows_link ? 0 : O_NOFOLLOW));
    struct stat facts;
    if (!d_file || ::fstat(d_file.number(), &facts) != 0)
        throw_system_error("cannot read " + d_path);
    // Unlike the time of modification, this also rises when an old version is moved back in place.
    d_date = facts.st_ctim.tv_sec * uint64_t{1'000'000'000} + facts.st_ctim.tv_nsec;
    return {facts.st_size, facts.st_mtim.tv_sec ^ int64_t{facts.st_mtim.tv_nsec} << 32};
}

void disk_file::read(uint64_t offset, uint8_t* bytes, size_t count)
{
    // Receivers would refuse a changed file by its checksum, and nobody would learn why.
    if (version() != d_version)
        throw std::runtime_error(d_path + " changed while it was being sent");
    if (!d_file.read_at(offset, bytes, count))
        throw_system_error("cannot read " + d_path);
}

} // namespace gr::uep
