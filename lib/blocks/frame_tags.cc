// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_tags.h"

#include <algorithm>

namespace gr::uep
{
namespace
{

template <typename Condition>
void erase_tags(std::vector<gr::tag_t>& tags, Condition condition)
{
    tags.erase(std::remove_if(tags.begin(), tags.end(), condition), tags.end());
}

uint64_t end_of(const gr::tag_t& tag) { return tag.offset + pmt::length(tag.value); }

} // namespace

const tag_keys& keys()
{
    static const tag_keys all;
    return all;
}

std::optional<double> number_in(const gr::tag_t& tag, const pmt::pmt_t& key)
{
    if (pmt::eq(tag.key, key) && (pmt::is_real(tag.value) || pmt::is_integer(tag.value)))
        return pmt::to_double(tag.value);
    return std::nullopt;
}

std::optional<uint64_t> frame_field(const gr::tag_t& tag, const char* name)
{
    if (!pmt::eq(tag.key, keys().frame) || !pmt::is_dict(tag.value))
        return std::nullopt;
    const auto value = pmt::dict_ref(tag.value, pmt::intern(name), pmt::PMT_NIL);
    return pmt::is_uint64(value) ? std::optional(pmt::to_uint64(value)) : std::nullopt;
}

void reliability_tags::read(const gr::tag_t& tag)
{
    if (pmt::eq(tag.key, keys().reliability) &&
        (pmt::is_f32vector(tag.value) || pmt::is_f64vector(tag.value)))
        d_tags.push_back(tag);
    else if (frame_field(tag, "symbols"))
        erase_tags(d_tags, [&](const gr::tag_t& old) { return old.offset < tag.offset; });
}

const float* reliability_tags::take(uint64_t first, size_t count)
{
    erase_tags(d_tags, [&](const gr::tag_t& tag) { return end_of(tag) <= first; });
    if (d_tags.empty())
        return nullptr;
    d_values.assign(count, 1);
    for (const gr::tag_t& tag : d_tags) {
        const uint64_t from = std::max(first, tag.offset),
                       to = std::min(first + count, end_of(tag));
        const auto copy = [&](const auto* values) {
            if (from < to)
                std::copy_n(values + (from - tag.offset), to - from, &d_values[from - first]);
        };
        size_t size = 0;
        if (pmt::is_f32vector(tag.value))
            copy(pmt::f32vector_elements(tag.value, size));
        else
            copy(pmt::f64vector_elements(tag.value, size));
    }
    return d_values.data();
}

} // namespace gr::uep
