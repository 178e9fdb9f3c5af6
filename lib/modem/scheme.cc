// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/scheme.h>

#include "util/byte_order.h"
#include "util/crc32.h"
#include "util/require.h"
#include "modem/labels.h"

#include <cmath>
#include <string>

namespace gr::uep
{
namespace
{

void check_level(const level& checked, size_t symbols, const std::string& place)
{
    require(checked.component != nullptr, place + " has no code");
    require(checked.component->dimension() >= 1 &&
                checked.component->dimension() <= checked.component->length(),
            place + ": its code's dimension is not from 1 to its length");
    require(checked.bits >= 1 && checked.bits <= scheme::max_label_bits,
            place + " has an impossible number of label bits");
    require(checked.bits % checked.component->metric_bits() == 0,
            place + ": its code weighs another number of label bits together");
    require(symbols * checked.bits % checked.component->length() == 0,
            place + ": its code words do not fill the slot");
    size_t bits = 0;
    for (const message_part& piece : checked.parts) {
        require(piece.layer >= 1 && piece.layer <= scheme::max_layers,
                place + ": layers count from 1 to " + std::to_string(scheme::max_layers));
        bits += piece.bits;
    }
    require(bits == checked.component->dimension(),
            place + ": its message parts do not add up to the code's dimension");
}

/// Encodes a fixed pseudo-random message, as a fingerprint of the encoder.
std::vector<uint8_t> probe_word(const code& component)
{
    std::vector<uint8_t> message(component.dimension()), word(component.length());
    uint32_t state = 1;
    for (uint8_t& bit : message) {
        state = state * 1664525 + 1013904223;
        bit = state >> 31;
    }
    message[0] = 1;
    component.encode(message.data(), word.data(), 1);
    return word;
}

} // namespace

scheme::scheme(std::vector<slot> slots) : d_slots(std::move(slots))
{
    require(!d_slots.empty(), "a scheme needs a slot");
    for (size_t index = 0; index < d_slots.size(); index++) {
        const slot& part = d_slots[index];
        const std::string place = "slot " + std::to_string(index + 1);
        require(part.symbols >= 1 && part.symbols <= max_period - d_period,
                place + ": a period has 1 to " + std::to_string(max_period) + " symbols");
        d_period += part.symbols;
        size_t bits = 0;
        for (size_t number = 0; number < part.levels.size(); number++) {
            const level& checked = part.levels[number];
            check_level(checked, part.symbols, place + ", level " + std::to_string(number + 1));
            bits += checked.bits;
            for (const message_part& piece : checked.parts) {
                d_layer_bits.resize(std::max<size_t>(d_layer_bits.size(), piece.layer));
                d_layer_bits[piece.layer - 1] += piece.bits * words_per_period(part, number);
            }
        }
        require(bits >= 1 && bits <= max_label_bits && part.points.size() == size_t{1} << bits,
                place + ": its levels' bits do not label its points");
        for (const auto point : part.points)
            require(std::norm(point) < 1e6f, place + " has a point that is huge or not a number");
    }
    for (size_t layer = 0; layer < d_layer_bits.size(); layer++)
        require(d_layer_bits[layer] > 0, "no level carries layer " + std::to_string(layer + 1));
}

// docs/scheme-files.md specifies this. It goes on air, so it must never change.
uint32_t scheme::identity() const
{
    uint32_t sum = 0;
    const auto add = [&sum](int64_t number) {
        uint8_t bytes[4];
        write_big_endian(static_cast<uint64_t>(number), bytes, sizeof bytes);
        sum = crc32(bytes, sizeof bytes, sum);
    };
    for (const slot& part : d_slots) {
        add(part.symbols);
        add(part.points.size());
        for (const auto point : part.points) {
            add(std::lround(point.real() * 4096));
            add(std::lround(point.imag() * 4096));
        }
        for (const level& each : part.levels) {
            add(each.bits);
            for (const message_part& piece : each.parts) {
                add(piece.layer);
                add(piece.bits);
            }
            const auto word = probe_word(*each.component);
            sum = crc32(word.data(), word.size(), sum);
        }
    }
    return sum;
}

} // namespace gr::uep
