// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/journal_tags.h"

#include <algorithm>

namespace gr::uep
{
namespace
{

/// A number, 1 for true, the sum of the parts of a time, or the symbol rate of a `tuning` tag.
std::optional<double> figure_in(const pmt::pmt_t& value)
{
    if (pmt::is_real(value) || pmt::is_integer(value))
        return pmt::to_double(value);
    if (pmt::is_bool(value))
        return pmt::to_bool(value) ? std::optional(1.0) : std::nullopt;
    if (pmt::is_uint64(value))
        return double(pmt::to_uint64(value));
    if (pmt::is_tuple(value) && pmt::length(value) == 2) {
        const auto whole = figure_in(pmt::tuple_ref(value, 0));
        const auto fraction = figure_in(pmt::tuple_ref(value, 1));
        return whole && fraction ? std::optional(*whole + *fraction) : std::nullopt;
    }
    if (pmt::is_dict(value) && !pmt::is_null(value))
        return figure_in(pmt::dict_ref(value, pmt::mp("symbol_rate"), pmt::PMT_F));
    return std::nullopt;
}

bool is_for_the_journal(const gr::tag_t& tag)
{
    static const pmt::pmt_t wanted[] = {pmt::mp("rx_time"), pmt::mp("rx_freq"), pmt::mp("rx_gain"),
                                        pmt::mp("rx_gap"), pmt::mp("tuning")};
    return std::find(std::begin(wanted), std::end(wanted), tag.key) != std::end(wanted);
}

} // namespace

size_t advance_journal(journal& events, const std::vector<gr::tag_t>& tags, uint64_t offset,
                       size_t count)
{
    for (const gr::tag_t& tag : tags)
        if (tag.offset > offset && is_for_the_journal(tag))
            count = std::min<uint64_t>(count, tag.offset - offset);
    count = events.advance(count);
    for (const gr::tag_t& tag : tags)
        if (tag.offset == offset && is_for_the_journal(tag))
            if (const auto figure = figure_in(tag.value))
                events.note_tag(pmt::symbol_to_string(tag.key), *figure);
    return count;
}

} // namespace gr::uep
