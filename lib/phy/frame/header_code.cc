// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/header_code.h"

#include "codes/bits.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uep::phy
{
namespace
{

constexpr size_t message_bits = 8 * header_bytes().size();

using code_bits = std::array<uint8_t, header_symbols>;

// The inputs of the transform that carry the message, ascending: those of greatest polarisation
// weight, the sum of 2^(b/4) over the set bits b of the index.
const std::vector<size_t>& message_positions()
{
    static const std::vector<size_t> positions = [] {
        std::array<double, header_symbols> weights{};
        for (size_t i = 0; i < header_symbols; i++)
            for (unsigned bit = 0; i >> bit; bit++)
                weights[i] += (i >> bit & 1) * std::exp2(bit / 4.0);
        std::vector<size_t> best(header_symbols);
        std::iota(best.begin(), best.end(), 0);
        std::sort(best.begin(), best.end(),
                  [&](size_t a, size_t b) { return weights[a] > weights[b]; });
        best.resize(message_bits);
        std::sort(best.begin(), best.end());
        return best;
    }();
    return positions;
}

bool all_frozen(size_t first, size_t size)
{
    const auto& positions = message_positions();
    const auto next = std::lower_bound(positions.begin(), positions.end(), first);
    return next == positions.end() || *next >= first + size;
}

// The polar transform, which is its own inverse.
void transform(code_bits& bits)
{
    for (size_t half = 1; half < header_symbols; half *= 2)
        for (size_t first = 0; first < header_symbols; first += 2 * half)
            for (size_t i = first; i < first + half; i++)
                bits[i] ^= bits[i + half];
}

header_bytes message_of(const uint8_t* word)
{
    code_bits bits;
    std::copy_n(word, header_symbols, bits.begin());
    transform(bits);
    uint8_t message[message_bits];
    for (size_t i = 0; i < message_bits; i++)
        message[i] = bits[message_positions()[i]];
    header_bytes bytes;
    pack_bits(message, bytes.data(), message_bits);
    return bytes;
}

} // namespace

header_values encode_header(const header_bytes& bytes)
{
    uint8_t message[message_bits];
    unpack_bits(bytes.data(), message, message_bits);
    code_bits bits{};
    for (size_t i = 0; i < message_bits; i++)
        bits[message_positions()[i]] = message[i];
    transform(bits);
    header_values values;
    for (size_t i = 0; i < header_symbols; i++)
        values[i] = 1.f - 2.f * bits[i];
    return values;
}

std::vector<header_bytes> header_decoder::decode(const header_values& received, size_t list_size)
{
    d_list_size = std::clamp<size_t>(list_size, 1, max_list);
    d_paths = 1;
    d_costs[0] = 0;
    std::copy(received.begin(), received.end(), &d_llrs[0][header_symbols]);
    decode_node(0, header_symbols);

    // The last input carries a message bit, so the last fork() has sorted the paths, best first.
    std::vector<header_bytes> messages;
    for (size_t path = 0; path < d_paths; path++)
        messages.push_back(message_of(&d_bits[path][header_symbols]));
    return messages;
}

parsed_header header_decoder::read(const header_values& received, bool joins_announcements)
{
    const header_bytes first = decode(received, 1).front();
    const parsed_header quick = parse_header(first.data(), first.size(), joins_announcements);
    if (quick.verdict != header_verdict::corrupt)
        return quick;
    // Only a valid header is accepted from the list. An unknown version is not reported from it,
    // because among several candidates one may pass the checksum by chance.
    for (const header_bytes& bytes : decode(received, max_list)) {
        const parsed_header listed = parse_header(bytes.data(), bytes.size(), joins_announcements);
        if (listed.verdict == header_verdict::valid)
            return listed;
    }
    return {};
}

header_decoder::origins header_decoder::decode_node(size_t first, size_t size)
{
    origins from{};
    if (all_frozen(first, size)) {
        for (size_t path = 0; path < d_paths; path++) {
            for (size_t i = size; i < 2 * size; i++)
                d_costs[path] -= std::min(d_llrs[path][i], 0.f);
            std::fill_n(&d_bits[path][size], size, 0);
        }
        std::iota(from.begin(), from.end(), 0);
        return from;
    }
    if (size == 1)
        return fork();

    const size_t half = size / 2;
    for (size_t path = 0; path < d_paths; path++) {
        const float* llrs = &d_llrs[path][size];
        for (size_t i = 0; i < half; i++)
            d_llrs[path][half + i] = std::copysign(
                std::min(std::abs(llrs[i]), std::abs(llrs[half + i])), llrs[i] * llrs[half + i]);
    }
    const origins left = decode_node(first, half);

    for (size_t path = 0; path < d_paths; path++) {
        const float* llrs = &d_llrs[left[path]][size];
        std::copy_n(&d_bits[path][half], half, &d_left_bits[path][half]);
        for (size_t i = 0; i < half; i++)
            d_llrs[path][half + i] =
                llrs[half + i] + (1.f - 2.f * d_bits[path][half + i]) * llrs[i];
    }
    const origins right = decode_node(first + half, half);

    for (size_t path = 0; path < d_paths; path++) {
        for (size_t i = half; i < size; i++) {
            d_bits[path][half + i] = d_left_bits[right[path]][i] ^ d_bits[path][i];
            d_bits[path][size + i] = d_bits[path][i];
        }
        from[path] = left[right[path]];
    }
    return from;
}

header_decoder::origins header_decoder::fork()
{
    // Each candidate is a pair: its path metric, and 2 * path + bit.
    std::array<std::pair<float, size_t>, 2 * max_list> choices;
    const size_t count = 2 * d_paths;
    for (size_t path = 0; path < d_paths; path++) {
        const float llrs = d_llrs[path][1];
        choices[2 * path] = {d_costs[path] - std::min(llrs, 0.f), 2 * path};
        choices[2 * path + 1] = {d_costs[path] + std::max(llrs, 0.f), 2 * path + 1};
    }
    d_paths = std::min(count, d_list_size);
    std::partial_sort(choices.begin(), choices.begin() + d_paths, choices.begin() + count);

    origins from{};
    for (size_t path = 0; path < d_paths; path++) {
        d_costs[path] = choices[path].first;
        d_bits[path][1] = choices[path].second % 2;
        from[path] = static_cast<uint8_t>(choices[path].second / 2);
    }
    return from;
}

} // namespace gr::uep::phy
