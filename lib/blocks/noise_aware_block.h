// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/unit_block.h"

#include <atomic>
#include <limits>

namespace gr::uep
{

/// Gives `Interface` its noise variance, told by parameter or by `n0` tag.
template <typename Interface>
class noise_aware_block : public Interface, public unit_block
{
public:
    void set_n0(float n0) final
    {
        if (!is_variance(n0))
            throw std::invalid_argument("n0 is a noise variance, 0 or more and not in dB");
        d_n0 = n0;
    }

    float n0() const final { return d_n0; }

protected:
    explicit noise_aware_block(float n0) { set_n0(n0); }

private:
    static bool is_variance(double n0)
    {
        return n0 >= 0 && n0 <= std::numeric_limits<float>::max();
    }

    void read_tag(const gr::tag_t& tag) final
    {
        const bool number = pmt::is_real(tag.value) || pmt::is_integer(tag.value);
        if (pmt::eq(tag.key, d_key) && number && is_variance(pmt::to_double(tag.value)))
            d_n0 = static_cast<float>(pmt::to_double(tag.value));
    }

    const pmt::pmt_t d_key = pmt::intern("n0");
    std::atomic<float> d_n0;
};

} // namespace gr::uep
