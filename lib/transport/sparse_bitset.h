// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <bitset>
#include <cstdint>
#include <map>

namespace gr::uep
{

/// A set of numbers, which takes memory only for the pages of them that it has touched.
class sparse_bitset
{
public:
    static constexpr uint32_t page_bits = 4096;

    size_t pages() const { return d_pages.size(); }

    bool has(uint32_t number) const
    {
        const auto page = d_pages.find(number / page_bits);
        return page != d_pages.end() && page->second[number % page_bits];
    }

    void set(uint32_t number, bool value = true)
    {
        d_pages[number / page_bits][number % page_bits] = value;
    }

    template <typename Function>
    void for_each(Function take) const
    {
        for (const auto& [page, bits] : d_pages)
            for (uint32_t i = 0; i < page_bits; i++)
                if (bits[i])
                    take(page * page_bits + i);
    }

private:
    std::map<uint32_t, std::bitset<page_bits>> d_pages;
};

} // namespace gr::uep
