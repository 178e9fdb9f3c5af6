// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/deinterleaver.h"

#include "phy/frame/interleaver.h"

#include <cmath>
#include <limits>
#include <utility>

namespace gr::uep::phy
{
namespace
{

// A frame with less than this share of its symbols is dropped. Hardly any code could decode it, and
// one false header could otherwise make the decoder work through a whole span of erased frames.
constexpr double least_share = 1 / 8.0;

// If the frames on air were steady, and their noise variances differ by less than this ratio, the
// result counts as steady too, which is faster to demap. The error of one frame's estimate is about
// a quarter of that difference.
constexpr float steady_ratio = 1.35f;

// For deciding when a frame is overdue: no waveform's frame lasts longer than `longest_frame` times
// its payload, and no receiver delays its output by more than `frames_held_back`.
constexpr double longest_frame = 2;
constexpr double frames_held_back = 2;

// Filler has the mean 1. A scheme's symbols have the mean 0, or 0.71 with on-off keying.
constexpr float least_filler_mean = 0.85f;

} // namespace

/// A run of frames with one scheme and one depth. Frames are numbered by the unwrapped counter. The
/// encoder's frame c has a part in each of the frames c to c + depth - 1 on air.
class deinterleaver::transmission
{
public:
    explicit transmission(const frame_header& first)
        : d_header(first), d_depth(first.interleaver_depth),
          d_branches(first.payload_symbols, first.interleaver_depth), d_heard(d_depth),
          d_first(first.counter), d_last_on_air(d_first), d_newest(d_first - 1),
          d_next(std::max<int64_t>(0, first.counter - (d_depth - 1))),
          d_symbols(first.payload_symbols), d_reliabilities(first.payload_symbols)
    {
        d_header.counter = (first.counter - 1) % first.modulus();
        size_t stored = 0;
        for (int64_t branch = 0; branch < d_depth; branch++) {
            d_line_starts.push_back(stored);
            stored += (d_depth - branch) * d_branches.size(branch);
        }
        d_stored.reset(new stored_symbol[stored]); // not cleared, so that unused pages cost nothing
    }

    /// The frame's number, if it belongs to this transmission.
    std::optional<int64_t> number_of(const frame_header& header) const
    {
        const int64_t step = (header.counter - d_header.counter) % d_header.modulus();
        if (header.scheme_identity != d_header.scheme_identity ||
            header.payload_symbols != d_header.payload_symbols ||
            header.interleaver_depth != d_depth || step == 0 || step > d_depth ||
            (d_header.tail && !header.tail))
            return std::nullopt;
        return d_newest + step;
    }

    /// Stores a frame from the air. take() must already have returned all frames that were complete
    /// before it.
    void store(const received_frame& frame, int64_t number)
    {
        d_header = frame.header;
        d_statistics = frame.statistics;
        d_newest = d_due = number;
        if (frame.header.tail)
            d_end = std::min(d_end, number);
        else if (!frame.header_lost)
            d_last_with_payload = number;
        d_heard[number % d_depth] = {number, frame.n0, !frame.reliabilities};

        const float precision = 1 / frame.n0;
        for (int64_t branch = 0; branch < d_depth; branch++) {
            const auto* routes = d_branches.routes_of(branch);
            stored_symbol* stored = part(number, branch);
            for (size_t i = 0; i < d_branches.size(branch); i++) {
                const uint32_t at = routes[i].sent;
                stored[i] = {frame.symbols.re[at], frame.symbols.im[at],
                             frame.reliabilities ? precision * frame.reliabilities[at] : precision};
            }
        }
    }

    /// Waits no longer for the frames on air up to this number.
    void give_up_until(int64_t number) { d_due = std::max(d_due, number); }

    /// Says that this frame has arrived, so that those missing before it were lost in a fade.
    void expect(int64_t number)
    {
        d_last_on_air = number;
        give_up_until(number - 1);
    }

    /// Of the frame that take() last gave.
    bool is_partial() const
    {
        const int64_t number = d_next - 1;
        return number < d_first || number + d_depth - 1 > d_last_on_air;
    }

    void give_up_after(double silent_symbols)
    {
        const double frames =
            silent_symbols / (longest_frame * d_header.payload_symbols) - frames_held_back;
        give_up_until(d_newest + static_cast<int64_t>(std::clamp<double>(frames, 0, d_depth)));
    }

    std::optional<received_frame> take()
    {
        while (d_next + d_depth - 1 <= d_due && d_next <= d_newest && d_next < d_end)
            if (auto frame = assemble(d_next++))
                return frame;
        return std::nullopt;
    }

private:
    struct stored_symbol {
        float re;
        float im;
        float precision; // the inverse of the noise variance
    };

    struct heard_frame {
        int64_t number = -1;
        float n0 = 0;
        bool steady = false;
    };

    /// Where a branch keeps its share of a frame on air.
    stored_symbol* part(int64_t number, int64_t branch) const
    {
        return d_stored.get() + d_line_starts[branch] +
               number % (d_depth - branch) * d_branches.size(branch);
    }

    const heard_frame* heard(int64_t number) const
    {
        const heard_frame& entry = d_heard[number % d_depth];
        return entry.number == number ? &entry : nullptr;
    }

    std::optional<received_frame> assemble(int64_t number)
    {
        size_t present = 0;
        double precision = 0;
        float least_n0 = INFINITY, greatest_n0 = 0;
        bool steady = true;
        for (int64_t branch = 0; branch < d_depth; branch++) {
            const heard_frame* source = heard(number + branch);
            steady = steady && source && source->steady;
            if (!source)
                continue;
            present += d_branches.size(branch);
            precision += d_branches.size(branch) / source->n0;
            least_n0 = std::min(least_n0, source->n0);
            greatest_n0 = std::max(greatest_n0, source->n0);
        }
        if (present < least_share * d_header.payload_symbols)
            return std::nullopt;
        const auto n0 = static_cast<float>(present / precision);
        gather(number, n0);
        // Drop a frame of filler, which can get here if the first headers with the tail bit were
        // lost.
        if (number > d_last_with_payload && is_filler())
            return std::nullopt;

        frame_header header = d_header;
        header.counter = static_cast<uint32_t>(number % header.modulus());
        header.tail = false;
        steady = steady && greatest_n0 < steady_ratio * least_n0;
        d_statistics.esn0_db = -10 * std::log10(n0);
        return received_frame{header, d_statistics, d_symbols.data(), n0,
                              steady ? nullptr : d_reliabilities.data()};
    }

    void gather(int64_t number, float n0)
    {
        const planar_out symbols = d_symbols.data();
        for (int64_t branch = 0; branch < d_depth; branch++) {
            const auto* routes = d_branches.routes_of(branch);
            const stored_symbol* stored =
                heard(number + branch) ? part(number + branch, branch) : nullptr;
            for (size_t i = 0; i < d_branches.size(branch); i++) {
                const stored_symbol value = stored ? stored[i] : stored_symbol{};
                symbols.set(routes[i].coded, {value.re, value.im});
                d_reliabilities[routes[i].coded] = value.precision * n0;
            }
        }
    }

    bool is_filler() const
    {
        double sum = 0, weight = 0;
        for (size_t i = 0; i < d_reliabilities.size(); i++) {
            sum += d_reliabilities[i] * d_symbols.data().re[i];
            weight += d_reliabilities[i];
        }
        return sum > least_filler_mean * filler * weight;
    }

    frame_header d_header; // of the newest frame on air
    frame_statistics d_statistics;
    int64_t d_depth;
    interleaver_branches d_branches;
    std::vector<size_t> d_line_starts;
    // For each branch, a ring buffer of its symbols from the last depth - branch frames on air.
    std::unique_ptr<stored_symbol[]> d_stored;
    std::vector<heard_frame> d_heard; // indexed by the frame's number modulo the depth

    int64_t d_first;       // the first frame on air that arrived
    int64_t d_last_on_air; // the last that has arrived, though it may not be stored yet
    int64_t d_newest;
    int64_t d_due = -1; // frames on air up to this one have arrived or are given up
    int64_t d_next;     // the number of the next frame to come out
    int64_t d_last_with_payload = -1;
    int64_t d_end = std::numeric_limits<int64_t>::max(); // the first known to be filler

    planar_buffer d_symbols;
    std::vector<float> d_reliabilities;
};

deinterleaver::deinterleaver() = default;
deinterleaver::~deinterleaver() = default;

void deinterleaver::add(const received_frame& frame)
{
    d_waiting = frame;
    if (!d_current || frame.header.is_announcement())
        return;
    if (const auto number = d_current->number_of(frame.header))
        d_current->expect(*number);
    else
        d_current->give_up_after(INFINITY);
}

void deinterleaver::note_silence(double symbols)
{
    if (d_current)
        d_current->give_up_after(symbols);
}

std::optional<received_frame> deinterleaver::take()
{
    auto frame = d_current ? d_current->take() : std::nullopt;
    d_partial = frame && d_current->is_partial();
    return frame;
}

std::optional<received_frame> deinterleaver::next()
{
    if (auto held = take(); held || !d_waiting)
        return held;

    const received_frame frame = *std::exchange(d_waiting, std::nullopt);
    if (d_current && !frame.header.is_announcement() && !d_current->number_of(frame.header))
        d_current.reset();
    if (frame.header.interleaver_depth == 0)
        return frame;
    if (!d_current)
        d_current = std::make_unique<transmission>(frame.header);
    d_current->store(frame, *d_current->number_of(frame.header));
    return take();
}

} // namespace gr::uep::phy
