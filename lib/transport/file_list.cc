// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_list.h"

#include "util/byte_order.h"

namespace gr::uep
{

constexpr uint8_t list_version = 1;
constexpr uint8_t more_to_come_flag = 1;

uint64_t file_list::joint_id() const
{
    std::vector<uint8_t> ids(files.size() * short_id_size);
    for (size_t i = 0; i < files.size(); i++)
        write_big_endian(files[i].short_id, &ids[i * short_id_size], short_id_size);
    return shortened(checksum_of({ids.data(), ids.size()}));
}

std::vector<uint32_t> file_list::first_chunks(size_t chunk_size) const
{
    std::vector<uint32_t> firsts{0};
    for (const entry& file : files) {
        const uint64_t room = max_file_chunks + 1 - firsts.back();
        firsts.push_back(
            uint32_t(firsts.back() + std::min(chunks_for(file.size, chunk_size), room)));
    }
    return firsts;
}

std::optional<size_t> file_list::find(uint64_t short_id) const
{
    const auto found = std::partition_point(
        files.begin(), files.end(), [&](const entry& file) { return file.short_id < short_id; });
    if (found == files.end() || found->short_id != short_id)
        return std::nullopt;
    return found - files.begin();
}

std::vector<uint8_t> serialize(const file_list& list, const std::optional<file_key>& secret_key)
{
    std::vector<uint8_t> bytes{list_version, uint8_t(list.more_to_come * more_to_come_flag), 0, 0};
    write_big_endian(list.files.size(), &bytes[2], 2);
    for (const auto& file : list.files) {
        bytes.push_back(uint8_t(file.bytes.size() >> 8));
        bytes.push_back(uint8_t(file.bytes.size()));
        bytes.insert(bytes.end(), file.bytes.begin(), file.bytes.end());
    }
    if (secret_key)
        append_list_signature(bytes, *secret_key);
    return bytes;
}

std::optional<file_list> parse_file_list(byte_span bytes, const std::vector<file_key>& trusted)
{
    if (bytes.size < 4 || bytes.data[0] != list_version)
        return std::nullopt;
    const uint64_t count = read_big_endian(bytes.data + 2, 2);
    if (count > max_listed_files)
        return std::nullopt;
    file_list list{{}, (bytes.data[1] & more_to_come_flag) != 0};
    size_t place = 4;
    while (list.files.size() < count) {
        if (bytes.size - place < 2)
            return std::nullopt;
        const size_t size = read_big_endian(bytes.data + place, 2);
        const uint8_t* entry = bytes.data + place + 2;
        place += 2 + size;
        if (place > bytes.size || size < manifest_header_size ||
            size < manifest_header_size + entry[16] || size > manifest_collector::max_size_on_air)
            return std::nullopt;
        const uint64_t id = shortened(checksum_of({entry, manifest_header_size + entry[16]}));
        if (!list.files.empty() && id <= list.files.back().short_id)
            return std::nullopt;
        list.files.push_back({{entry, entry + size}, id, read_big_endian(entry, 8)});
    }
    if (!trusted.empty() && (bytes.size - place < ed25519_size ||
                             !is_signed_list({bytes.data, place}, bytes.data + place, trusted)))
        return std::nullopt;
    return list;
}

} // namespace gr::uep
