// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/monitors.h"

#include "modem/scheme_encoder.h"

#include <algorithm>
#include <utility>

namespace gr::uep
{
namespace
{

using layer_bits = std::vector<std::vector<uint8_t>>;

/// The bits of `label` that belong to levels which carry layer 1, or -1.
int first_layer_bits(const slot& part, size_t label, const layer_bits& layers)
{
    const auto is_first = [](const message_part& piece) {
        return piece.layer == 1;
    };
    const auto is_skipped = [&](const message_part& piece) {
        return layers[piece.layer - 1].empty();
    };
    int decision = -1;
    size_t subset = part.points.size();
    for (const level& each : part.levels) {
        subset >>= each.bits;
        if (std::none_of(each.parts.begin(), each.parts.end(), is_first))
            continue;
        if (std::any_of(each.parts.begin(), each.parts.end(), is_skipped))
            return -1;
        decision = std::max(decision, 0) << each.bits | int(label / subset % (1u << each.bits));
    }
    return decision;
}

/// Encodes with a copy of the scheme whose points are the decisions themselves, since two labels
/// may share a point.
std::vector<std::complex<float>> encode_decisions(const scheme& description, layer_bits layers,
                                                  size_t periods)
{
    constexpr float scale = 1.f / 8; // keeps 12 bits within the size that a point may have
    std::vector<slot> slots = description.slots();
    for (slot& part : slots)
        for (size_t label = 0; label < part.points.size(); label++)
            part.points[label] = scale * float(first_layer_bits(part, label, layers));
    std::vector<const uint8_t*> bits;
    for (size_t i = 0; i < layers.size(); i++) {
        layers[i].resize(periods * description.layer_bits()[i]);
        bits.push_back(layers[i].data());
    }
    std::vector<std::complex<float>> decisions(periods * description.period());
    scheme_encoder(std::make_shared<scheme>(std::move(slots)))
        .encode(bits.data(), decisions.data(), periods);
    for (auto& decision : decisions)
        decision /= scale;
    return decisions;
}

} // namespace

sample_monitor::samples sample_monitor::latest_samples()
{
    const auto latest = d_exchange.take();
    return latest ? *latest : samples();
}

void sample_monitor::show_samples(const std::complex<float>* input, size_t count)
{
    if (!d_exchange.wanted())
        return;
    d_run.reserve(run_length);
    d_run.insert(d_run.end(), input, input + std::min(count, run_length - d_run.size()));
    if (d_run.size() == run_length)
        d_exchange.put(std::exchange(d_run, {}));
}

decided_symbols frame_monitor::latest_symbols()
{
    const auto latest = d_exchange.take();
    if (!latest)
        return {};
    const size_t count = latest->symbols.size(), shown = std::min(count, most_symbols);
    const auto decisions = encode_decisions(*latest->description, latest->layers,
                                            count / latest->description->period());
    decided_symbols result;
    for (size_t i = 0; i < shown; i++) {
        const size_t index = i * count / shown; // spread over all slots
        if (latest->reliabilities.empty() || latest->reliabilities[index] > 0) {
            result.symbols.push_back(latest->symbols[index]);
            result.decisions.push_back(int(decisions[index].real()));
        }
    }
    return result;
}

void frame_monitor::show_frame(const scheme::sptr& description, const std::complex<float>* symbols,
                               const float* reliabilities, const layer_bits& layers)
{
    if (!d_exchange.wanted())
        return;
    const size_t periods = std::max<size_t>(1, most_symbols / description->period());
    const size_t count = periods * description->period();
    whole_periods copy{description, {symbols, symbols + count}, {}, layer_bits(layers.size())};
    if (reliabilities)
        copy.reliabilities.assign(reliabilities, reliabilities + count);
    for (size_t i = 0; i < layers.size(); i++)
        if (!layers[i].empty())
            copy.layers[i].assign(layers[i].data(),
                                  layers[i].data() + periods * description->layer_bits()[i]);
    d_exchange.put(std::move(copy));
}

} // namespace gr::uep
