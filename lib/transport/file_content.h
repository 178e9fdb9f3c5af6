// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/crc.hpp>

#include <algorithm>
#include <cstdint>
#include <string>

namespace gr::uep
{

/// CRC-64/XZ. Another polynomial than the packets', so it catches what their CRC lets through.
using file_checksum =
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~uint64_t{0}, ~uint64_t{0}, true, true>;

/// The bytes of a file, wherever they are kept.
class file_content
{
public:
    virtual ~file_content() = default;

    virtual uint64_t size() const = 0;

    /// The range lies within size(). \throws std::runtime_error
    virtual void read(uint64_t offset, uint8_t* bytes, size_t count) = 0;

    /// Reads the whole file, for its file_checksum.
    uint64_t checksum()
    {
        uint8_t buffer[1 << 16];
        file_checksum crc;
        for (uint64_t offset = 0; offset < size(); offset += sizeof buffer) {
            const size_t count = std::min<uint64_t>(sizeof buffer, size() - offset);
            read(offset, buffer, count);
            crc.process_bytes(buffer, count);
        }
        return crc.checksum();
    }
};

class memory_file : public file_content
{
public:
    explicit memory_file(std::string bytes) : d_bytes(std::move(bytes)) {}

    uint64_t size() const override { return d_bytes.size(); }
    void read(uint64_t offset, uint8_t* bytes, size_t count) override
    {
        std::copy_n(d_bytes.data() + offset, count, bytes);
    }

private:
    std::string d_bytes;
};

} // namespace gr::uep
