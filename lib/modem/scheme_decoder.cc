// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/scheme_decoder.h"

#include "modem/layer_layout.h"

namespace gr::uep
{
namespace
{

/// Returns one slot's values from `periods` periods as a contiguous array, copied into `gathered`
/// if need be.
template <typename T>
const T* gather_slot(const T* values, size_t period, size_t symbols, size_t periods,
                     std::vector<T>& gathered)
{
    if (!values || symbols == period || periods == 1)
        return values;
    gathered.resize(std::max(gathered.size(), periods * symbols));
    for (size_t i = 0; i < periods; i++)
        std::copy_n(values + i * period, symbols, &gathered[i * symbols]);
    return gathered.data();
}

double code_rate(const level& each)
{
    return double(each.component->dimension()) / double(each.component->length());
}

/// Whether `later` has at least the code rate of `earlier`, and carries no layer that is more
/// important (lower in number) than one of those in `earlier`.
bool is_no_better_protected(const level& later, const level& earlier)
{
    for (const message_part& own : later.parts)
        for (const message_part& other : earlier.parts)
            if (own.layer < other.layer)
                return false;
    return code_rate(later) >= code_rate(earlier);
}

} // namespace

scheme_decoder::scheme_decoder(scheme::sptr description, metric kind)
    // A batch of one frame fills the decoders that work on many words at once, and still fits the
    // cache.
    : d_scheme(std::move(description)), d_batch(d_scheme->frame_periods())
{
    for (const slot& part : d_scheme->slots()) {
        const size_t symbols = d_scheme->frame_periods() * part.symbols;
        d_labels.resize(std::max(d_labels.size(), symbols));
        auto& stages = d_stages.emplace_back();
        for (size_t index = 0; index < part.levels.size(); index++) {
            const level& each = part.levels[index];
            stages.push_back(
                {demapper(part, index, each.given, kind), each.component->make_decoder()});
            const size_t values = symbols * stages.back().demapping.values_per_symbol();
            d_llrs.resize(std::max(d_llrs.size(), values));
            d_words.resize(std::max(d_words.size(), symbols * each.bits));
        }
    }
    d_info.resize(d_words.size());
}

void scheme_decoder::skip_levels_after_failure()
{
    bool all_check = true;
    for (size_t index = 0; index < d_stages.size(); index++) {
        const std::vector<level>& levels = d_scheme->slots()[index].levels;
        for (size_t at = 0; at < levels.size(); at++) {
            stage& own = d_stages[index][at];
            own.checks = dynamic_cast<const checking_decoder*>(own.component.get());
            all_check &= own.checks != nullptr;
            for (size_t later = at + 1; own.checks && later < levels.size(); later++)
                if (levels[later].given >> at & 1 &&
                    is_no_better_protected(levels[later], levels[at]))
                    own.skipped_on_failure |= 1u << later;
        }
    }
    // These decoders take one word at a time anyway. With batches of one period, a failure skips
    // the later levels of just that period.
    if (all_check)
        d_batch = 1;
}

void scheme_decoder::decode(const std::complex<float>* symbols, size_t periods, float n0,
                            uint8_t* const* layers, const float* reliabilities)
{
    const size_t batch = d_batch, period = d_scheme->period();
    for (size_t first = 0; first < periods; first += batch) {
        const size_t count = std::min(batch, periods - first);
        size_t start = first * period;
        for (size_t index = 0; index < d_stages.size(); index++) {
            const size_t length = d_scheme->slots()[index].symbols;
            const observation seen{gather_slot(symbols + start, period, length, count, d_symbols),
                                   count * length, n0, d_labels.data(),
                                   gather_slot(reliabilities ? reliabilities + start : nullptr,
                                               period, length, count, d_reliabilities)};
            decode_slot(index, seen, first, count, layers);
            start += length;
        }
    }
}

void scheme_decoder::decode_slot(size_t index, const observation& seen, size_t first,
                                 size_t periods, uint8_t* const* layers)
{
    const slot& part = d_scheme->slots()[index];
    uint32_t wanted = 0, passed_on = 0;
    for (size_t level = part.levels.size(); level-- > 0;) {
        for (const message_part& piece : part.levels[level].parts)
            if (layers[piece.layer - 1])
                wanted |= 1u << level;
        if ((wanted | passed_on) >> level & 1)
            passed_on |= part.levels[level].given & ((1u << level) - 1);
    }

    uint32_t skipped = 0;
    std::fill_n(d_labels.begin(), seen.count, 0);
    for (size_t level = 0; level < part.levels.size(); level++) {
        if (!((wanted | passed_on) >> level & 1))
            continue;
        stage& current = d_stages[index][level];
        const size_t words = periods * words_per_period(part, level);
        if (skipped >> level & 1) {
            std::fill_n(d_info.begin(), words * part.levels[level].component->dimension(), 0);
            skipped |= current.skipped_on_failure;
        } else {
            current.demapping.demap(seen, d_llrs.data());
            current.component->decode(d_llrs.data(), d_info.data(), d_words.data(), words);
            if (current.skipped_on_failure && current.checks->all_failed())
                skipped |= current.skipped_on_failure;
            if (passed_on >> level & 1)
                add_to_labels(part, level, d_words.data(), d_labels.data(), seen.count);
        }
        for_each_run(*d_scheme, part, level, first, periods,
                     [&](size_t layer, size_t in_layer, size_t in_messages, size_t bits) {
                         if (layers[layer])
                             std::copy_n(&d_info[in_messages], bits, layers[layer] + in_layer);
                     });
    }
}

} // namespace gr::uep
