// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/viterbi.h"

#include "codes/message_decoder.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/viterbi.cc"
#include <hwy/foreach_target.h>
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include "codes/viterbi_input-inl.h"

#ifndef UEP_VITERBI_SHARED
#define UEP_VITERBI_SHARED
namespace gr::uep
{
namespace
{

/// Two states' path metrics never differ by more than this. It is under half the 16-bit range,
/// because a terminated word starts with all states but 0 this far behind.
constexpr int metric_span = 16000;

/// Decisions packed into one 16-bit lane.
constexpr unsigned decisions_per_lane = 16;

/// Memory that grows on demand and is aligned for any target.
template <typename T>
class scratch
{
public:
    T* reserve(size_t size)
    {
        if (size > d_size) {
            d_data = hwy::AllocateAligned<T>(size);
            if (!d_data)
                throw std::bad_alloc();
            std::fill_n(d_data.get(), size, T{});
            d_size = size;
        }
        return d_data.get();
    }

private:
    hwy::AlignedFreeUniquePtr<T[]> d_data;
    size_t d_size = 0;
};

struct viterbi_memory {
    scratch<float> relative;
    scratch<int16_t> llrs, metrics, weights, decisions;
    scratch<uint16_t> labels;
    scratch<slice> path, bits;
};

/// Steps decoded before and after a tail-biting word. Paths merge more slowly at higher rates.
size_t overlap(const trellis& graph)
{
    if (!graph.tail_biting)
        return 0;
    const size_t redundancy = std::max<size_t>(graph.length() - graph.dimension(), 1);
    const size_t steps = 5 * graph.memory * graph.length() / redundancy / graph.inputs;
    const size_t period = graph.phases().size();
    return (std::min<size_t>(steps, 1024) + period - 1) / period * period;
}

size_t soft_length(const trellis& graph)
{
    return graph.joint ? graph.steps << graph.generators.size() : graph.length();
}

/// Whether every generator taps both or neither of the newest and the oldest bit, as in nearly all
/// good codes. A butterfly then needs only two branch metrics.
bool is_mirrored(const trellis& graph)
{
    return std::all_of(graph.generators.begin(), graph.generators.end(),
                       [&](unsigned taps) { return taps >> graph.memory == (taps & 1); });
}

/// Rows of decisions that one step leaves for each of its input bits.
size_t decision_rows(const trellis& graph)
{
    return (graph.states() + decisions_per_lane - 1) / decisions_per_lane;
}

} // namespace
} // namespace gr::uep
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace
{

/// Computes the branch metric of every label for one step, plus `offset`. Returns a pointer to the
/// next step's LLRs.
HWY_INLINE const int16_t* branch_metrics(const int16_t* llrs, size_t bits, bool joint, row offset,
                                         int16_t* HWY_RESTRICT weights)
{
    const lane_tag d;
    const size_t labels = size_t{1} << bits;
    if (joint) {
        for (size_t label = 0; label < labels; ++label, llrs += lanes)
            hn::Store(hn::Add(hn::Load(d, llrs), offset), d, weights + label * lanes);
        return llrs;
    }
    hn::Store(offset, d, weights);
    for (size_t known = 1, bit = bits; known < labels; known *= 2) {
        const row value = hn::Load(d, llrs + --bit * lanes);
        for (size_t label = 0; label < known; ++label)
            hn::Store(hn::Add(hn::Load(d, weights + label * lanes), value), d,
                      weights + (known + label) * lanes);
    }
    return llrs + bits * lanes;
}

/// Shifts one more decision into the top bit of `packed`, which began at 0. A rounded average with
/// all ones or all zeros does that in one instruction.
HWY_INLINE row record(row packed, hn::Mask<lane_tag> decision)
{
    const hn::RebindToUnsigned<lane_tag> d;
    const auto all_or_none = hn::BitCast(d, hn::VecFromMask(lane_tag(), decision));
    return hn::BitCast(lane_tag(), hn::AverageRound(hn::BitCast(d, packed), all_or_none));
}

/// The add-compare-select of one step: keeps the best branch into each state, and records the
/// oldest bits of the state that it came from.
///
/// Branches come in butterflies, which lead from 2^inputs neighbouring states to as many. In a
/// `mirrored` butterfly, the branches into the second state have the labels of those into the
/// first, swapped.
template <unsigned inputs, bool mirrored>
HWY_INLINE void add_compare_select(const uint16_t* labels, const int16_t* weights, size_t states,
                                   const int16_t* before, int16_t* HWY_RESTRICT after,
                                   int16_t* HWY_RESTRICT decisions)
{
    const lane_tag d;
    constexpr size_t fan = 1 << inputs;
    const size_t group = std::min<size_t>(states, decisions_per_lane) / fan;
    const size_t apart = states / fan * lanes;
    for (size_t left = states / fan; left != 0; left -= group, decisions += inputs * lanes) {
        row low = hn::Zero(d);
        row high = hn::Zero(d);
#pragma GCC unroll 8
        for (size_t done = 0; done < group;
             done++, labels += fan * fan, before += fan * lanes, after += lanes) {
            const auto from = [&](size_t i) HWY_ATTR {
                return hn::Load(d, before + i * lanes);
            };
            const auto weight = [&](size_t i) HWY_ATTR {
                return hn::Load(d, weights + labels[i]);
            };
            const row from0 = from(0), from1 = from(1);
            if constexpr (inputs == 1) {
                const row weight0 = weight(0), weight1 = weight(1);
                const row weight2 = mirrored ? weight1 : weight(2);
                const row weight3 = mirrored ? weight0 : weight(3);
                const row via0 = hn::Add(from0, weight0), via1 = hn::Add(from1, weight1);
                const row via2 = hn::Add(from0, weight2), via3 = hn::Add(from1, weight3);
                low = record(record(low, hn::Gt(via1, via0)), hn::Gt(via3, via2));
                hn::Store(hn::Max(via0, via1), d, after);
                hn::Store(hn::Max(via2, via3), d, after + apart);
            } else {
                const row from2 = from(2), from3 = from(3);
                for (size_t input = 0; input < fan; ++input) {
                    const row via0 = hn::Add(from0, weight(input * fan));
                    const row via1 = hn::Add(from1, weight(input * fan + 1));
                    const row via2 = hn::Add(from2, weight(input * fan + 2));
                    const row via3 = hn::Add(from3, weight(input * fan + 3));
                    const row lower = hn::Max(via0, via1), upper = hn::Max(via2, via3);
                    const auto is_upper = hn::Gt(upper, lower);
                    low = record(low, hn::Or(hn::And(is_upper, hn::Gt(via3, via2)),
                                             hn::AndNot(is_upper, hn::Gt(via1, via0))));
                    high = record(high, is_upper);
                    hn::Store(hn::Max(lower, upper), d, after + input * apart);
                }
            }
        }
        hn::Store(low, d, decisions);
        if constexpr (inputs == 2)
            hn::Store(high, d, decisions + lanes);
    }
}

/// Tabulates the offset of each branch's metric in the output of branch_metrics(), by puncturing
/// phase, butterfly, input and oldest state bits.
const uint16_t* list_labels(const trellis& graph, viterbi_memory& memory)
{
    const unsigned fan = 1u << graph.inputs;
    uint16_t* const labels = memory.labels.reserve(graph.phases().size() * graph.states() * fan);
    uint16_t* next = labels;
    for (const trellis::phase& phase : graph.phases())
        for (unsigned first = 0; first < graph.states(); first += fan)
            for (unsigned input = 0; input < fan; ++input)
                for (unsigned state = first; state < first + fan; ++state)
                    *next++ = static_cast<uint16_t>(
                        lanes * trellis::tapped(phase.sent, input << graph.memory | state));
    return labels;
}

/// The forward pass. Stores the decisions from step 0 on, and returns the final path metrics.
template <unsigned inputs, bool mirrored>
HWY_NOINLINE const int16_t* search(const trellis& graph, const uint16_t* labels,
                                   const int16_t* llrs, int16_t* decisions, viterbi_memory& memory)
{
    const lane_tag d;
    const size_t states = graph.states();
    int16_t* before = memory.metrics.reserve(2 * states * lanes);
    int16_t* after = before + states * lanes;
    int16_t* weights = memory.weights.reserve(lanes << graph.generators.size());
    std::fill_n(before, states * lanes, int16_t(graph.tail_biting ? 0 : -metric_span));
    std::fill_n(before, lanes, int16_t{0});

    const size_t lead = overlap(graph);
    const size_t stride = decision_rows(graph) * inputs * lanes;
    const size_t period = graph.phases().size();
    const int16_t* const end = llrs + soft_length(graph) * lanes;
    const size_t lead_periods = lead / period % (graph.steps / period);
    const int16_t* next = end - lead_periods * ((end - llrs) / (graph.steps / period));
    for (size_t done = 0, p = 0; done < graph.steps + 2 * lead; ++done) {
        next = next == end ? llrs : next;
        // Subtracting state 0's path metric in every step keeps the metrics from overflowing.
        next = branch_metrics(next, graph.phases()[p].sent.size(), graph.joint,
                              hn::Neg(hn::Load(d, before)), weights);
        add_compare_select<inputs, mirrored>(labels + (p * states << inputs), weights, states,
                                             before, after, decisions);
        std::swap(before, after);
        decisions += done < lead ? 0 : stride;
        p = p + 1 == period ? 0 : p + 1;
    }
    return before;
}

row best_states(const int16_t* metrics, unsigned states)
{
    const lane_tag d;
    row best = hn::Load(d, metrics);
    row state = hn::Zero(d);
    for (unsigned other = 1; other < states; ++other) {
        const row metric = hn::Load(d, metrics + other * lanes);
        state = hn::IfThenElse(hn::Gt(metric, best), hn::Set(d, int16_t(other)), state);
        best = hn::Max(metric, best);
    }
    return state;
}

/// Follow each word's best path back. `path` has room for the overlap.
template <unsigned inputs>
HWY_NOINLINE void trace_back(const trellis& graph, const int16_t* metrics, const int16_t* decisions,
                             slice* HWY_RESTRICT path)
{
    const hn::RebindToUnsigned<lane_tag> d;
    const auto all = [&](size_t value) HWY_ATTR {
        return hn::Set(d, uint16_t(value));
    };
    const auto last_state = all(graph.states() - 1);
    const auto last_rank = all(std::min(graph.states(), decisions_per_lane) - 1);
    const auto newest = static_cast<int>(graph.memory - inputs);
    const size_t rows = decision_rows(graph);
    auto state = graph.tail_biting ? hn::BitCast(d, best_states(metrics, graph.states())) : all(0);

    for (size_t step = graph.steps + overlap(graph); step-- > 0;) {
        const auto* made =
            reinterpret_cast<const uint16_t*>(decisions) + step * rows * inputs * lanes;
        const auto input = hn::ShiftRightSame(state, newest);
        state = hn::And(hn::ShiftLeft<inputs>(state), last_state);
        const auto rank = hn::Or(state, input); // in the order of add_compare_select()
        const auto wanted = hn::ShiftRight<4>(rank);
        const auto shift = hn::AndNot(rank, last_rank);
        for (unsigned bit = 0; bit < inputs; ++bit) {
            auto packed = hn::Load(d, made + bit * lanes);
            for (size_t r = 1; r < rows; ++r)
                packed = hn::IfThenElse(hn::Eq(wanted, all(r)),
                                        hn::Load(d, made + (r * inputs + bit) * lanes), packed);
            const auto dropped = hn::ShiftRight<15>(hn::Shl(packed, shift));
            state = hn::Or(state, bit == 0 ? dropped : hn::Add(dropped, dropped));

            uint8_t bytes[8] = {};
            hn::StoreMaskBits(d, hn::TestBit(input, all(1u << bit)), bytes);
            path[graph.memory + step * inputs + bit] = slice{bytes[0]} | slice{bytes[1]} << 8 |
                                                       slice{bytes[2]} << 16 |
                                                       slice{bytes[3]} << 24;
        }
    }
    // A word starts in the same state as it ends in, whether tail-biting or terminated.
    std::copy_n(path + graph.steps * inputs, graph.memory, path);
}

/// Quantise `count` words and give each its lane.
HWY_NOINLINE const int16_t* load_words(const trellis& graph, const float* llrs, size_t count,
                                       viterbi_memory& memory)
{
    const size_t values = soft_length(graph);
    const size_t outputs = graph.generators.size();
    const size_t terms = (graph.memory + 2) * (graph.joint ? 1 : outputs);
    int16_t* rows = memory.llrs.reserve((values + tile) * lanes);
    for (size_t first = 0; first < count; first += tile) {
        const size_t used = std::min(tile, count - first);
        const float* words = llrs + first * values;
        if (graph.joint) {
            float* relative = memory.relative.reserve(tile * values);
            subtract_best(words, used * values, size_t{1} << outputs, relative);
            words = relative;
        }
        quantise(words, values, used, static_cast<float>(metric_span / terms), rows + first);
    }
    return rows;
}

void viterbi_decode(const trellis& graph, const float* llrs, uint8_t* info, uint8_t* words,
                    size_t count, viterbi_memory& memory)
{
    const size_t traced = (graph.steps + overlap(graph)) * graph.inputs;
    int16_t* decisions = memory.decisions.reserve(traced * decision_rows(graph) * lanes);
    slice* path = memory.path.reserve(graph.memory + traced);
    slice* bits = memory.bits.reserve(graph.length());
    const uint16_t* labels = list_labels(graph, memory);
    const auto forward = graph.inputs == 2    ? search<2, false>
                         : is_mirrored(graph) ? search<1, true>
                                              : search<1, false>;
    const auto backward = graph.inputs == 2 ? trace_back<2> : trace_back<1>;

    for (size_t first = 0; first < count; first += lanes) {
        const size_t used = std::min(lanes, count - first);
        const int16_t* rows = load_words(graph, llrs + first * soft_length(graph), used, memory);
        backward(graph, forward(graph, labels, rows, decisions, memory), decisions, path);
        graph.message_of(path, bits);
        from_slices(bits, graph.dimension(), used, info + first * graph.dimension());
        if (!words)
            continue;
        graph.word_of(path, bits);
        from_slices(bits, graph.length(), used, words + first * graph.length());
    }
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{
namespace
{

HWY_EXPORT(viterbi_decode);

class viterbi_decoder : public message_decoder
{
public:
    explicit viterbi_decoder(std::shared_ptr<const trellis> graph) : d_graph(std::move(graph)) {}

    void decode(const float* llrs, uint8_t* info, uint8_t* words, size_t count) override
    {
        HWY_DYNAMIC_DISPATCH(viterbi_decode)(*d_graph, llrs, info, words, count, d_memory);
    }

private:
    std::shared_ptr<const trellis> d_graph;
    viterbi_memory d_memory;
};

} // namespace

std::unique_ptr<decoder> make_viterbi_decoder(std::shared_ptr<const trellis> graph)
{
    return std::make_unique<viterbi_decoder>(std::move(graph));
}

} // namespace gr::uep
#endif
