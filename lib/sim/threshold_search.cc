// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/threshold_search.h"

#include "modem/labels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uep
{
namespace
{

// The small steps are repeated, so that later trials can correct a chance result.
constexpr double steps_db[] = {16,   8,    4,    2,    1,     0.5,   0.5,  0.5,
                               0.25, 0.25, 0.25, 0.25, 0.125, 0.125, 0.125};

} // namespace

threshold_search::threshold_search(scheme::sptr description, size_t slot, size_t level,
                                   std::optional<size_t> part, size_t packet_bits)
    : d_scheme(std::move(description)), d_slot(&d_scheme->slots()[slot]), d_level(level),
      d_packet_bits(packet_bits)
{
    const auto& stage = d_slot->levels[level];
    d_bits = part ? stage.parts[*part].bits : stage.component->dimension();
    for (size_t earlier = 0; earlier < part.value_or(0); earlier++)
        d_first_bit += stage.parts[earlier].bits;
}

bool threshold_search::done() const { return d_trials == std::size(steps_db); }

void threshold_search::step()
{
    if (done())
        return;
    if (!d_decoder)
        d_decoder = d_slot->levels[d_level].component->make_decoder();
    // Short codes fail gradually, so near the threshold one packet says little.
    const double size = steps_db[d_trials++];
    const bool is_short = d_slot->levels[d_level].component->length() < d_packet_bits;
    const int packets = is_short && size <= 2 ? 4 : 1;
    int failures = 0;
    for (int i = 0; i < packets; i++)
        failures += !packet_decodes();
    d_esn0_db += size * (2.0 * failures / packets - 1);
    if (done())
        d_decoder.reset();
}

bool threshold_search::packet_decodes()
{
    const level& stage = d_slot->levels[d_level];
    const size_t length = stage.component->length(), dimension = stage.component->dimension();
    // Enough code words for a packet, rounded up to fill whole symbols, but at most a frame's.
    const size_t least = stage.bits / std::gcd<size_t>(stage.bits, length);
    const size_t words =
        std::min((d_packet_bits / (least * std::max<size_t>(d_bits, 1)) + 1) * least,
                 d_scheme->frame_periods() * words_per_period(*d_slot, d_level));
    const size_t count = words * length / stage.bits;

    std::vector<uint8_t> sent(words * dimension), coded(words * length);
    for (uint8_t& bit : sent)
        bit = d_random.bits() & 1;
    stage.component->encode(sent.data(), coded.data(), words);
    const size_t own = ((size_t{1} << stage.bits) - 1) << label_shift(*d_slot, d_level);
    std::vector<uint16_t> labels(count);
    for (uint16_t& label : labels)
        label = static_cast<uint16_t>(d_random.bits() & (d_slot->points.size() - 1) & ~own);
    add_to_labels(*d_slot, d_level, coded.data(), labels.data(), count);
    std::vector<std::complex<float>> symbols(count);
    for (size_t i = 0; i < count; i++)
        symbols[i] = d_slot->points[labels[i]];
    const auto n0 = static_cast<float>(std::pow(10, -d_esn0_db / 10));
    d_random.add(symbols.data(), symbols.data(), count, n0);

    demapper llr_demapper(*d_slot, d_level, stage.given, metric::exact);
    std::vector<float> llrs(count * llr_demapper.values_per_symbol());
    llr_demapper.demap({symbols.data(), count, n0, labels.data()}, llrs.data());
    std::vector<uint8_t> decoded(sent.size());
    d_decoder->decode(llrs.data(), decoded.data(), coded.data(), words);
    for (size_t first = d_first_bit; first < sent.size(); first += dimension)
        if (!std::equal(&sent[first], &sent[first] + d_bits, &decoded[first]))
            return false;
    return true;
}

} // namespace gr::uep
