// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link_error_counter.h"

#include "util/require.h"
#include "phy/frame/deinterleaver.h"
#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

// Changing any of these three changes a seed's counts, so that stored result files no longer match.
constexpr size_t settling_frames = 4; // not counted: the receiver locks, and learns the channel
constexpr size_t least_counted_frames = 16;
constexpr size_t counted_spans = 2; // interleaver depths; the frames that flush it are not counted

void add_errors(error_counts& total, const error_counts& more)
{
    total.bit_errors += more.bit_errors;
    total.word_errors += more.word_errors;
}

} // namespace

link_error_counter::link_error_counter(scheme::sptr description, metric kind,
                                       const link_settings& settings, bool perfect_receiver)
    : d_scheme(description), d_settings(settings),
      d_make_link(perfect_receiver ? make_perfect_link : make_real_link),
      d_frame(description, kind), d_symbols(description->frame_symbols())
{
    make_real_link(*d_scheme, d_settings, 1, 0); // throws now if a setting is wrong
    d_settings.interleaver_depth = round_depth(settings.interleaver_depth);
    d_counted_frames = std::max(least_counted_frames, counted_spans * d_settings.interleaver_depth);

    const auto counted_samples =
        static_cast<int64_t>(settings.shape.samples_per_symbol * d_counted_frames *
                             settings.form->frame_length(d_symbols.size()));
    require(settings.faults.slip_every <= counted_samples,
            "slips must come at least every " + std::to_string(counted_samples) +
                " samples, which is what one simulated transmission counts");
}

std::vector<error_counts> link_error_counter::count(uint64_t seed, float n0, uint64_t first,
                                                    uint64_t last, uint32_t layer_mask)
{
    std::vector<error_counts> counts((last - first) * d_frame.layers());
    for (uint64_t number = first; number < last; number++) {
        gaussian_noise seeds(seed, number);
        const auto link = d_make_link(*d_scheme, d_settings, n0, seeds.bits());
        transmit(*link, seeds.bits(), layer_mask, &counts[(number - first) * d_frame.layers()]);
    }
    for (error_counts& each : counts) {
        each.bit_error_squares = each.bit_errors * each.bit_errors;
        each.word_error_squares = each.word_errors * each.word_errors;
    }
    return counts;
}

void link_error_counter::transmit(simulated_link& link, uint64_t seed, uint32_t layer_mask,
                                  error_counts* counts)
{
    d_received.assign(d_counted_frames, false);
    deinterleaver deinterleaving;
    const auto count_ready_frames = [&] {
        while (const auto frame = deinterleaving.next())
            count_frame_errors(*frame, seed, layer_mask, counts);
    };
    const auto receive = [&] {
        while (const auto frame = link.next_frame()) {
            deinterleaving.add(*frame);
            count_ready_frames();
        }
    };
    for (size_t frame = 0; frame < settling_frames + d_counted_frames; frame++) {
        draw(seed, frame);
        d_frame.encode(d_symbols.data());
        link.send(d_symbols.data());
        receive();
    }
    link.finish();
    receive();
    deinterleaving.note_silence(INFINITY);
    count_ready_frames();

    for (const bool received : d_received)
        for (size_t layer = 0; layer < d_frame.layers(); layer++)
            if (!received && layer_mask >> layer & 1)
                add_errors(counts[layer], d_frame.errors_if_missed(layer));
}

void link_error_counter::count_frame_errors(const received_frame& frame, uint64_t seed,
                                            uint32_t layer_mask, error_counts* counts)
{
    const size_t place = frame.header.counter - settling_frames;
    if (frame.header.scheme_identity != d_scheme->identity() ||
        frame.header.payload_symbols != d_symbols.size() || place >= d_counted_frames ||
        d_received[place])
        return;
    d_received[place] = true;
    join(frame.symbols, d_symbols.data(), d_symbols.size());
    d_frame.decode(d_symbols.data(), frame.n0, frame.reliabilities, layer_mask);
    draw(seed, frame.header.counter);
    for (size_t layer = 0; layer < d_frame.layers(); layer++)
        if (layer_mask >> layer & 1)
            add_errors(counts[layer], d_frame.errors(layer, 0, d_scheme->frame_periods()));
}

/// A frame's bits are drawn again from its seed when it arrives, so they need not be stored while
/// it passes through the interleaver.
void link_error_counter::draw(uint64_t seed, size_t frame)
{
    gaussian_noise random(seed, frame);
    d_frame.draw(random);
}

} // namespace gr::uep::phy
