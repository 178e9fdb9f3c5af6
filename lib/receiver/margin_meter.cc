// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/margin_meter.h"

#include "phy/dsp/median.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace gr::uep
{
namespace
{

constexpr size_t kept_frames = 15;
constexpr double greatest_db = 90;

// Enough for every preset's table, and a bound on the time that a huge constellation may take.
constexpr int most_finishing_steps = 100;

// One odd frame is no step: it may have been cut off, or hit by a burst.
constexpr long frames_of_a_step = 2;
constexpr float least_step_db = 1;

/// The median of `values`, which are in order of time. If the last ones all lie to one side of it,
/// and further than the usual change from one to the next explains, it is the median of those.
float present_value(const std::vector<float>& values)
{
    std::vector<float> changes{0};
    for (size_t i = 1; i < values.size(); i++)
        changes.push_back(std::abs(values[i] - values[i - 1]));
    const float usual = phy::median(values), step = least_step_db + 3 * phy::median(changes);
    const float side = values.back() > usual ? 1 : -1;
    const auto before = std::find_if(values.rbegin(), values.rend(),
                                     [&](float value) { return side * (value - usual) < step; });
    if (before - values.rbegin() < frames_of_a_step)
        return usual;
    return phy::median({values.rbegin(), before});
}

} // namespace

margin_meter::margin_meter(const scheme::sptr& description, const std::vector<size_t>& packet_bits,
                           level_information& information)
    : d_layers(description->layers()), d_information(information)
{
    size_t first = 0;
    for (size_t index = 0; index < description->slots().size(); index++) {
        const std::vector<level>& levels = description->slots()[index].levels;
        std::vector<uint32_t> dependants(levels.size()); // by level: layers that depend on it
        for (size_t at = levels.size(); at-- > 0;) {
            const std::vector<message_part>& parts = levels[at].parts;
            uint32_t layers = dependants[at];
            for (size_t part = 0; part < parts.size(); part++) {
                const uint32_t layer = 1u << (parts[part].layer - 1);
                layers |= layer;
                if (parts.size() > 1)
                    d_requirements.push_back(
                        {first + at,
                         layer,
                         {description, index, at, part, packet_bits[parts[part].layer - 1]}});
            }
            if (const uint32_t whole = parts.size() > 1 ? dependants[at] : layers)
                d_requirements.push_back(
                    {first + at,
                     whole,
                     {description, index, at, std::nullopt, packet_bits[parts[0].layer - 1]}});
            for (size_t earlier = 0; earlier < at; earlier++)
                dependants[earlier] |= levels[at].given >> earlier & 1 ? layers : 0;
        }
        first += levels.size();
    }
}

void margin_meter::add(float n0, const float* reliabilities, size_t count, bool partial)
{
    if (!(n0 > 0 && std::isfinite(n0)))
        return;
    if (partial && reliabilities) {
        std::vector<float> heard;
        std::copy_if(reliabilities, reliabilities + count, std::back_inserter(heard),
                     [](float reliability) { return reliability > 0; });
        if (!heard.empty())
            add(n0, heard.data(), heard.size());
        return;
    }
    if (d_frames.size() == kept_frames)
        d_frames.pop_front();
    d_frames.push_back({-10 * std::log10(n0), std::nullopt, {}});
    if (reliabilities)
        d_frames.back().fading.emplace().add(reliabilities, count, n0);
    advance();
}

void margin_meter::finish()
{
    for (int step = 0; step < most_finishing_steps && !d_frames.empty() && !advance(); step++) {
    }
}

// Returns whether every frame now has its margins.
bool margin_meter::advance()
{
    bool ready = std::none_of(d_frames.begin(), d_frames.end(),
                              [](const frame& heard) { return heard.fading.has_value(); }) ||
                 d_information.fill_table();
    for (requirement& needed : d_requirements) {
        needed.threshold.step();
        ready = ready && needed.threshold.done();
    }
    for (frame& heard : d_frames) {
        if (!ready || !heard.margins_db.empty())
            continue;
        heard.margins_db.assign(d_layers, greatest_db);
        for (const requirement& needed : d_requirements) {
            const double margin = margin_db(needed, heard);
            for (size_t layer = 0; layer < d_layers; layer++)
                if (needed.layers >> layer & 1)
                    heard.margins_db[layer] = std::min(heard.margins_db[layer], margin);
        }
    }
    return ready;
}

double margin_meter::margin_db(const requirement& needed, const frame& heard) const
{
    if (!heard.fading)
        return std::max(heard.esn0_db - needed.threshold.esn0_db(), least_db);
    const double enough = d_information.at(needed.level, needed.threshold.esn0_db()).mean;
    double low = least_db, high = greatest_db;
    while (high - low > 0.05) {
        const double middle = (low + high) / 2;
        (d_information.over(needed.level, *heard.fading, -middle).mean >= enough ? low : high) =
            middle;
    }
    return low;
}

std::vector<double> margin_meter::margins_db() const
{
    std::vector<double> margins;
    // Frames get their margins all at once, so if the newest has them, all have.
    if (d_frames.empty() || d_frames.back().margins_db.empty())
        return margins;
    for (size_t layer = 0; layer < d_layers; layer++) {
        std::vector<float> values;
        for (const frame& heard : d_frames)
            values.push_back(float(heard.margins_db[layer]));
        margins.push_back(present_value(values));
    }
    return margins;
}

std::vector<double> margin_meter::thresholds_db() const
{
    std::vector<double> thresholds(d_layers, -INFINITY);
    for (const requirement& needed : d_requirements) {
        if (!needed.threshold.done())
            return {};
        for (size_t layer = 0; layer < d_layers; layer++)
            if (needed.layers >> layer & 1)
                thresholds[layer] = std::max<double>(thresholds[layer], needed.threshold.esn0_db());
    }
    return thresholds;
}

} // namespace gr::uep
