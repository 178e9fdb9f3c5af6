// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/descriptor.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <stdexcept>
#include <system_error>

namespace gr::uep
{

namespace
{

template <typename Call, typename Byte>
bool transfer_all(Call call, int number, uint64_t offset, Byte* bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        errno = ENODATA; // the error to report if the file ends early
        const ssize_t count = call(number, bytes + done, size - done, off_t(offset + done));
        if (count > 0)
            done += size_t(count);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

} // namespace

descriptor::~descriptor()
{
    if (d_number >= 0)
        ::close(d_number);
}

descriptor descriptor::open(const std::string& path, int flags)
{
    int shared = -1;
    if (std::sscanf(path.c_str(), "/dev/fd/%d", &shared) == 1 &&
        path == "/dev/fd/" + std::to_string(shared))
        return descriptor(::fcntl(shared, F_DUPFD_CLOEXEC, 0));
    return descriptor(::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0666));
}

bool descriptor::ready(short events, int milliseconds) const
{
    pollfd request{d_number, events, 0};
    return ::poll(&request, 1, milliseconds) > 0;
}

bool descriptor::read_at(uint64_t offset, uint8_t* bytes, size_t size) const
{
    return transfer_all(::pread, d_number, offset, bytes, size);
}

bool descriptor::write_at(uint64_t offset, const uint8_t* bytes, size_t size) const
{
    return transfer_all(::pwrite, d_number, offset, bytes, size);
}

void throw_system_error(const std::string& action)
{
    throw std::system_error(errno, std::generic_category(), action);
}

} // namespace gr::uep
