// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/test_counter.h"

#include "transport/packet_layout.h"

#include <cmath>

namespace gr::uep
{
namespace
{

// A frame is cut if the pattern cannot be found in this many symbols at its end.
constexpr size_t last_symbols = 512;

// In standard deviations. Noise reaches it once in 3 million tries, and at an Es/N0 of -10 dB the
// pattern gives about 9 in `last_symbols`, and 50 in a whole frame.
constexpr double significant = 5;

/// The correlation of the symbols from `first` on with those that were sent, in units of the
/// standard deviation that it would have if they were unrelated.
double correlation(const std::vector<std::complex<float>>& heard,
                   const std::vector<std::complex<float>>& sent, const float* reliabilities,
                   size_t first)
{
    double sum = 0, squares = 0;
    for (size_t i = first; i < heard.size(); i++) {
        const double term = (reliabilities ? reliabilities[i] : 1) *
                            (heard[i].real() * sent[i].real() + heard[i].imag() * sent[i].imag());
        sum += term;
        squares += term * term;
    }
    return squares > 0 ? sum / std::sqrt(squares) : 0;
}

} // namespace

test_reference::test_reference(const scheme::sptr& given)
    : description(given), decoder(std::make_shared<selective_decoder>(
                              given, packet_bits(*given), selective_decoder::skipping::never)),
      d_words(words_of_layers(*given)), d_pattern(given)
{
}

test_frame test_reference::examine(uint64_t counter, std::vector<std::complex<float>>& symbols,
                                   const float* reliabilities)
{
    d_pattern.make(counter);
    const auto correlation_from = [&](size_t first) {
        return correlation(symbols, d_pattern.symbols(), reliabilities, first);
    };
    const bool negated = correlation_from(0) < -significant;
    if (negated)
        phy::negate(symbols);
    const bool has_end = correlation_from(symbols.size() - last_symbols) > significant;
    return {d_pattern.layers(), d_words, negated, !has_end};
}

void test_counter::counts::add(const counts& more)
{
    periods += more.periods;
    bits += more.bits;
    words += more.words;
    errors.bit_errors += more.errors.bit_errors;
    errors.word_errors += more.errors.word_errors;
    errors.bit_error_squares += more.errors.bit_error_squares;
    errors.word_error_squares += more.errors.word_error_squares;
}

void test_counter::restart()
{
    d_had_whole_frame = false;
    for (layer_state& layer : d_layers)
        layer.held = {};
}

void test_counter::add(const test_frame& frame, const std::vector<std::vector<uint8_t>>& decoded,
                       uint64_t missed)
{
    d_layers.resize(std::max(d_layers.size(), decoded.size()));
    d_had_whole_frame |= !frame.cut;
    d_frames_left_out += frame.left_out;
    for (size_t i = 0; i < decoded.size(); i++) {
        const layer_words& words = frame.words[i];
        const auto sent_in = [&](uint64_t frames) {
            const uint64_t bits = frames * frame.sent[i].size(), periods = bits / words.period_bits;
            return counts{periods, bits, periods * words.word_bits.size()};
        };
        layer_state& layer = d_layers[i];
        layer.missed.add(sent_in(missed));
        counts found = sent_in(1);
        found.errors = words.errors(frame.sent[i].data(), decoded[i].data(), found.periods);
        layer.quality = 1 - float(found.errors.word_errors) / float(found.words);
        if (!frame.left_out && d_had_whole_frame)
            layer.held.add(found);
        if (!frame.cut) {
            layer.counted.add(layer.held);
            layer.held = {};
        }
    }
}

void test_counter::report(receive_status& status) const
{
    status.frames_left_out = d_frames_left_out;
    status.layers.resize(std::max(status.layers.size(), d_layers.size()));
    for (size_t i = 0; i < d_layers.size(); i++) {
        const layer_state& own = d_layers[i];
        layer_status& layer = status.layers[i];
        layer.periods = own.counted.periods;
        layer.bits = own.counted.bits;
        layer.words = own.counted.words;
        layer.bit_errors = own.counted.errors.bit_errors;
        layer.word_errors = own.counted.errors.word_errors;
        layer.bit_error_squares = own.counted.errors.bit_error_squares;
        layer.word_error_squares = own.counted.errors.word_error_squares;
        layer.bits_missed = own.missed.bits;
        layer.words_missed = own.missed.words;
        if (status.test) {
            layer.quality = own.quality;
            layer.skipped = false;
        }
    }
}

} // namespace gr::uep
