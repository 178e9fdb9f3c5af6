// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/trellis.h"

#include "util/require.h"

#include <algorithm>
#include <bitset>
#include <string>

namespace gr::uep
{
namespace
{

void check(const convolutional_parameters& given)
{
    using limits = convolutional_code;
    using std::to_string;
    const size_t outputs = given.generators.size();
    require(given.inputs == 1 || given.inputs == 2, "1 or 2 bits must enter in each step");
    require(given.memory >= given.inputs && given.memory <= limits::max_memory,
            "the memory must be from " + to_string(given.inputs) + " to " +
                to_string(limits::max_memory) + " bits, not " + to_string(given.memory));
    require(outputs > given.inputs && outputs <= limits::max_outputs,
            "there must be from " + to_string(given.inputs + 1) + " to " +
                to_string(limits::max_outputs) + " generators, not " + to_string(outputs));
    for (const unsigned taps : given.generators)
        require(taps != 0 && taps >> (given.memory + given.inputs) == 0,
                "a generator is zero, or longer than the register");
    require(given.steps > given.memory && given.steps <= limits::max_steps,
            "a word must take from " + to_string(given.memory + 1) + " to " +
                to_string(limits::max_steps) + " steps, not " + to_string(given.steps));
    require(given.tail_biting || given.inputs == 1, "a code of two inputs must be tail-biting");
    if (given.puncturing.empty())
        return;
    require(given.puncturing.size() <= limits::max_puncturing_period,
            "the puncturing period must be at most " + to_string(limits::max_puncturing_period));
    require(given.steps % given.puncturing.size() == 0,
            "a word must take a whole number of puncturing periods");
    for (const unsigned pattern : given.puncturing) {
        require(pattern != 0 && pattern >> outputs == 0,
                "the puncturing must send at least one of the outputs in every step");
        require(!given.joint || pattern + 1 == 1u << outputs,
                "a code whose outputs label a symbol cannot be punctured");
    }
}

/// Chooses the outputs that will equal the information bits: the first `inputs` of `sent` whose
/// taps on the new input bits are linearly independent.
std::vector<unsigned> systematic_taps(const std::vector<unsigned>& sent, unsigned memory,
                                      unsigned inputs)
{
    std::vector<unsigned> chosen;
    for (const unsigned taps : sent) {
        const bool repeats = !chosen.empty() && chosen[0] >> memory == taps >> memory;
        if (taps >> memory != 0 && !repeats && chosen.size() < inputs)
            chosen.push_back(taps);
    }
    require(chosen.size() == inputs, "the outputs sent in one step do not fix its input, so only "
                                     "the feedforward encoder is possible");
    return chosen;
}

/// Inverts the taps in `message`: gives each input bit as an XOR of information bits and state
/// bits.
std::vector<unsigned> feedback_taps(const std::vector<unsigned>& message, unsigned memory)
{
    std::vector<unsigned> feedback(message.size());
    for (unsigned subset = 1; subset < 1u << message.size(); ++subset) {
        unsigned sum = 0;
        for (size_t j = 0; j < message.size(); ++j)
            sum ^= subset >> j & 1 ? message[j] : 0;
        for (size_t bit = 0; bit < message.size(); ++bit)
            if (sum >> memory == 1u << bit)
                feedback[bit] = subset << memory | sum % (1u << memory);
    }
    return feedback;
}

slice sum_taps(const slice* contents, unsigned taps)
{
    slice sum = 0;
    for (; taps; taps &= taps - 1)
        sum ^= contents[__builtin_ctz(taps)];
    return sum;
}

// Slices are converted through a small buffer of bytes, eight words at a time, which compilers
// vectorise well.
constexpr size_t tile_size = 512;

} // namespace

void to_slices(const uint8_t* words, size_t size, size_t count, slice* slices)
{
    std::fill_n(slices, size, slice{0});
    for (size_t first = 0; first < size; first += tile_size) {
        const size_t width = std::min(tile_size, size - first);
        for (size_t group = 0; group < count; group += 8) {
            uint8_t tile[tile_size] = {};
            for (size_t w = std::min(count, group + 8); w-- > group;)
                for (size_t i = 0; i < width; ++i)
                    tile[i] = uint8_t(tile[i] + tile[i] + (words[w * size + first + i] & 1));
            for (size_t i = 0; i < width; ++i)
                slices[first + i] |= slice{tile[i]} << group;
        }
    }
}

void from_slices(const slice* slices, size_t size, size_t count, uint8_t* words)
{
    for (size_t first = 0; first < size; first += tile_size) {
        const size_t width = std::min(tile_size, size - first);
        for (size_t group = 0; group < count; group += 8) {
            uint8_t tile[tile_size];
            for (size_t i = 0; i < width; ++i)
                tile[i] = static_cast<uint8_t>(slices[first + i] >> group);
            for (size_t w = group; w < std::min(count, group + 8); ++w) {
                const auto bit = static_cast<uint8_t>(1u << (w - group));
                for (size_t i = 0; i < width; ++i)
                    words[w * size + first + i] = (tile[i] & bit) != 0;
            }
        }
    }
}

trellis::trellis(const convolutional_parameters& parameters) : convolutional_parameters(parameters)
{
    check(parameters);
    if (puncturing.empty())
        puncturing = {(1u << generators.size()) - 1};
    for (const unsigned pattern : puncturing) {
        d_phases.push_back(make_phase(pattern));
        d_length += d_phases.back().sent.size() * (steps / puncturing.size());
    }
    if (tail_biting)
        find_circular_starts();
}

unsigned trellis::tapped(const std::vector<unsigned>& taps, unsigned contents)
{
    unsigned value = 0;
    for (const unsigned set : taps)
        value = value << 1 | (std::bitset<16>(contents & set).count() & 1);
    return value;
}

trellis::phase trellis::make_phase(unsigned pattern) const
{
    phase made;
    for (size_t j = 0; j < generators.size(); ++j)
        if (pattern >> j & 1)
            made.sent.push_back(generators[j]);
    if (systematic)
        made.message = systematic_taps(made.sent, memory, inputs);
    else
        for (unsigned bit = 0; bit < inputs; ++bit)
            made.message.push_back(1u << (memory + bit));
    made.feedback = feedback_taps(made.message, memory);
    return made;
}

// By linearity, the end state is the XOR of two parts: the message's end state from state 0, and
// the all-zero message's end state from the real start. So one table maps the first part to the
// start that equals the end, provided that this start is unique.
void trellis::find_circular_starts()
{
    std::vector<slice> path(path_length());
    for (unsigned bit = 0; bit < memory; ++bit)
        path[bit] = 1u << bit;
    run_encoder(std::vector<slice>(dimension()).data(), path.data());
    const std::vector<unsigned> end_taps(path.rbegin(), path.rbegin() + memory);

    d_circular_start.resize(states());
    for (unsigned start = 1; start < states(); ++start) {
        const unsigned end = tapped(end_taps, start);
        require(end != start,
                "no systematic encoder is tail-biting at this length: take another length, put "
                "another generator first, or use the feedforward encoder");
        d_circular_start[end ^ start] = start;
    }
}

void trellis::run_encoder(const slice* message, slice* path) const
{
    const size_t count = message_steps();
    const unsigned newest = memory;
    const unsigned width = inputs;
    for (size_t step = 0, p = 0; step < count; ++step, path += width) {
        const unsigned* feedback = d_phases[p].feedback.data();
        path[newest] = *message++;
        if (width == 2) {
            path[newest + 1] = *message++;
            const slice second = sum_taps(path, feedback[1]);
            path[newest] = sum_taps(path, feedback[0]);
            path[newest + 1] = second;
        } else {
            path[newest] = sum_taps(path, feedback[0]);
        }
        p = p + 1 == d_phases.size() ? 0 : p + 1;
    }
}

void trellis::path_of(const slice* message, slice* path) const
{
    std::fill_n(path, path_length(), slice{0});
    run_encoder(message, path);
    if (!tail_biting)
        return;
    const slice* end = path + steps * inputs;
    for (unsigned from = 0; from < memory; ++from)
        for (unsigned to = 0; to < memory; ++to)
            path[to] ^= d_circular_start[1u << from] >> to & 1 ? end[from] : 0;
    run_encoder(message, path);
}

void trellis::tap(std::vector<unsigned> phase::* which, size_t count, const slice* path,
                  slice* out) const
{
    const size_t period = d_phases.size();
    const size_t advance = period * inputs;
    size_t per_period = 0;
    for (const phase& each : d_phases)
        per_period += (each.*which).size();

    // Apply each tap to a whole run of the path, because that vectorises and a loop over steps does
    // not.
    const size_t run = tile_size / advance;
    for (size_t first = 0; first * period < count; first += run) {
        slice* next = out + first * per_period;
        for (size_t p = 0; p < period && first * period + p < count; ++p) {
            const size_t periods = std::min(run, (count - p - 1) / period + 1 - first);
            const slice* contents = path + first * advance + p * inputs;
            const size_t width = (periods - 1) * advance + 1;
            for (unsigned taps : d_phases[p].*which) {
                slice sums[tile_size] = {};
                for (; taps; taps &= taps - 1)
                    for (size_t i = 0, cell = __builtin_ctz(taps); i < width; ++i)
                        sums[i] ^= contents[i + cell];
                for (size_t i = 0; i < periods; ++i)
                    next[i * per_period] = sums[i * advance];
                ++next;
            }
        }
    }
}

void trellis::word_of(const slice* path, slice* word) const
{
    tap(&phase::sent, steps, path, word);
}

void trellis::message_of(const slice* path, slice* message) const
{
    tap(&phase::message, message_steps(), path, message);
}

} // namespace gr::uep
