// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <cstdint>
#include <string>

namespace gr::uep
{

/// CRC-64/XZ. Its polynomial differs from that of the packets' CRC, so it catches errors which that
/// one misses.
using file_checksum =
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~uint64_t{0}, ~uint64_t{0}, true, true>;

inline uint64_t checksum_of(byte_span bytes)
{
    file_checksum crc;
    crc.process_bytes(bytes.data, bytes.size);
    return crc.checksum();
}

/// The bytes of a file, wherever they are kept.
class file_content
{
public:
    virtual ~file_content() = default;

    virtual uint64_t size() const = 0;

    /// The range must lie within size().
    /// \throws std::runtime_error if it cannot be read.
    virtual void read(uint64_t offset, uint8_t* bytes, size_t count) = 0;

    /// When the file last changed, in nanoseconds since 1970, or 0 if that is not known.
    virtual uint64_t date() const { return 0; }

    /// A hint that the file will not be read for a while, so that it may release its descriptor.
    virtual void rest() {}

    /// Like read(), but the range may go beyond size(), where it gives zeros.
    void read_padded(uint64_t offset, uint8_t* bytes, size_t count)
    {
        const size_t there = offset < size() ? std::min<uint64_t>(count, size() - offset) : 0;
        if (there > 0)
            read(offset, bytes, there);
        std::fill(bytes + there, bytes + count, 0);
    }

    /// Hands the whole file to `take`, a byte_span at a time.
    template <typename Function>
    void scan(Function take)
    {
        uint8_t buffer[1 << 16];
        for (uint64_t offset = 0; offset < size(); offset += sizeof buffer) {
            const size_t count = std::min<uint64_t>(sizeof buffer, size() - offset);
            read(offset, buffer, count);
            take(byte_span{buffer, count});
        }
        rest();
    }

    /// Reads the whole file, for its file_checksum.
    uint64_t checksum()
    {
        file_checksum crc;
        scan([&](byte_span bytes) { crc.process_bytes(bytes.data, bytes.size); });
        return crc.checksum();
    }
};

class writable_file : public file_content
{
public:
    /// Writes, and extends the file if need be. Returns false if a limit does not allow it.
    virtual bool write(uint64_t offset, byte_span bytes) = 0;

    /// Does nothing to a file that is no longer than `size`.
    virtual void truncate(uint64_t size) = 0;
};

class memory_file : public writable_file
{
public:
    explicit memory_file(std::string bytes = {}) : d_bytes(std::move(bytes)) {}

    const std::string& bytes() const { return d_bytes; }

    uint64_t size() const override { return d_bytes.size(); }
    void read(uint64_t offset, uint8_t* bytes, size_t count) override
    {
        d_bytes.copy(reinterpret_cast<char*>(bytes), count, offset);
    }
    bool write(uint64_t offset, byte_span bytes) override
    {
        d_bytes.resize(std::max<uint64_t>(size(), offset + bytes.size));
        std::copy_n(bytes.data, bytes.size, reinterpret_cast<uint8_t*>(d_bytes.data()) + offset);
        return true;
    }
    void truncate(uint64_t size) override { d_bytes.resize(std::min(size, this->size())); }

private:
    std::string d_bytes;
};

} // namespace gr::uep
