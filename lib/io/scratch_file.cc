// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/scratch_file.h"

#include "io/descriptor.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>

namespace gr::uep
{

namespace
{

// The files being sent need descriptors too, and a process usually has 1,024.
constexpr unsigned max_open = 256;
std::atomic<unsigned> open_files{0};

class scratch_file : public writable_file
{
public:
    scratch_file(descriptor file, uint64_t size) : d_file(std::move(file)), d_size(size)
    {
        open_files++;
    }
    ~scratch_file() override { open_files--; }

    uint64_t size() const override { return d_size; }
    void read(uint64_t offset, uint8_t* bytes, size_t count) override
    {
        if (!d_file.read_at(offset, bytes, count))
            throw_system_error("cannot read the temporary file of repair packets");
    }
    bool write(uint64_t offset, byte_span bytes) override
    {
        return d_file.write_at(offset, bytes.data, bytes.size);
    }
    void truncate(uint64_t size) override { d_size = std::min(d_size, size); }

private:
    descriptor d_file;
    uint64_t d_size;
};

} // namespace

std::unique_ptr<writable_file> make_scratch_file(uint64_t size)
{
    if (open_files >= max_open)
        return nullptr;
    // Not /tmp, which is often in memory.
    const char* chosen = std::getenv("TMPDIR");
    std::string path = std::string(chosen && *chosen ? chosen : "/var/tmp") + "/uep-XXXXXX";
    descriptor file(::mkostemp(path.data(), O_CLOEXEC));
    if (!file)
        return nullptr;
    ::unlink(path.c_str());

    // It takes at most half of what is free. A write beyond RLIMIT_FSIZE would kill the program.
    struct statvfs disk;
    struct rlimit limit;
    if ((::fstatvfs(file.number(), &disk) == 0 && disk.f_blocks > 0 &&
         uint64_t{disk.f_bavail} * disk.f_frsize < 2 * size) ||
        (::getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < size))
        return nullptr;
    if (::fallocate(file.number(), 0, 0, off_t(size)) != 0 && errno == ENOSPC)
        return nullptr;
    return std::make_unique<scratch_file>(std::move(file), size);
}

} // namespace gr::uep
