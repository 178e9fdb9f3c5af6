// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

namespace gr::uep
{

/// Owns a file descriptor.
class descriptor
{
public:
    explicit descriptor(int number = -1) : d_number(number) {}
    descriptor(descriptor&& other) noexcept : d_number(std::exchange(other.d_number, -1)) {}
    descriptor& operator=(descriptor other) noexcept
    {
        std::swap(d_number, other.d_number);
        return *this;
    }
    ~descriptor();

    /// Never blocks; errno says why it failed. /dev/fd/N duplicates descriptor N, and so shares its
    /// position.
    static descriptor open(const std::string& path, int flags);

    explicit operator bool() const { return d_number >= 0; }
    int number() const { return d_number; }

    /// Whether poll() reports `events`, a hang-up or an error in time.
    bool ready(short events, int milliseconds) const;

    /// False at an error or the end of the file.
    bool read_at(uint64_t offset, uint8_t* bytes, size_t size) const;
    bool write_at(uint64_t offset, const uint8_t* bytes, size_t size) const;

private:
    int d_number;
};

/// Throws std::runtime_error with `action` and the meaning of errno.
[[noreturn]] void throw_system_error(const std::string& action);

} // namespace gr::uep
