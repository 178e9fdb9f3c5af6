// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/sample_format.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <vector>

namespace gr::uep
{
namespace
{

constexpr bool host_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

/// A number held in the `Size` most significant bytes of a `Value`.
template <typename Value, size_t Size, bool Swap>
struct component {
    static constexpr size_t padding = host_is_big_endian ? 0 : sizeof(Value) - Size;
    using real = std::conditional_t<(sizeof(Value) > 2), double, float>;
    static constexpr real half_range = 1ull << (8 * sizeof(Value) - 1);
    // Unsigned zero lies between two codes, as in rtl_sdr's files.
    static constexpr real zero = std::is_unsigned_v<Value> ? half_range - 0.5 : 0;
    static constexpr real full_scale = std::is_unsigned_v<Value> ? zero : half_range - 1;

    static void copy(const void* from, void* to)
    {
        if constexpr (Swap)
            std::reverse_copy(static_cast<const uint8_t*>(from),
                              static_cast<const uint8_t*>(from) + Size, static_cast<uint8_t*>(to));
        else
            std::memcpy(to, from, Size);
    }

    static void decode(const uint8_t* in, float* out, size_t count)
    {
        for (size_t i = 0; i < count; i++) {
            Value value = 0;
            copy(in + i * Size, reinterpret_cast<uint8_t*>(&value) + padding);
            if constexpr (std::is_integral_v<Value>)
                out[i] = (value - zero) * (1 / full_scale);
            else
                out[i] = value;
        }
    }

    static void encode(const float* in, uint8_t* out, size_t count)
    {
        for (size_t i = 0; i < count; i++) {
            Value value;
            if constexpr (std::is_integral_v<Value>) {
                const real bounded = std::isnan(in[i]) ? 0 : std::clamp(in[i], -1.0f, 1.0f);
                value = static_cast<Value>(std::llrint(bounded * full_scale + zero));
            } else {
                value = in[i];
            }
            copy(reinterpret_cast<uint8_t*>(&value) + padding, out + i * Size);
        }
    }
};

template <typename Value, size_t Size = sizeof(Value)>
auto converters(bool big_endian)
{
    using plain = component<Value, Size, false>;
    using swapped = component<Value, Size, (Size > 1)>;
    return big_endian == host_is_big_endian ? std::pair(&plain::decode, &plain::encode)
                                            : std::pair(&swapped::decode, &swapped::encode);
}

auto converters(char kind, unsigned bits, bool big_endian)
{
    const auto is = [=](char k, unsigned b) {
        return kind == k && bits == b;
    };
    if (is('f', 32))
        return converters<float>(big_endian);
    if (is('f', 64))
        return converters<double>(big_endian);
    if (is('i', 8))
        return converters<int8_t>(big_endian);
    if (is('i', 16))
        return converters<int16_t>(big_endian);
    if (is('i', 24))
        return converters<int32_t, 3>(big_endian);
    if (is('i', 32))
        return converters<int32_t>(big_endian);
    if (is('u', 8))
        return converters<uint8_t>(big_endian);
    if (is('u', 16))
        return converters<uint16_t>(big_endian);
    if (is('u', 32))
        return converters<uint32_t>(big_endian);
    throw std::invalid_argument("no such sample format");
}

} // namespace

sample_format::sample_format(char kind, unsigned bits, bool big_endian)
    : kind(kind), bits(bits), big_endian(big_endian)
{
    std::tie(d_decode, d_encode) = converters(kind, bits, big_endian);
}

void sample_format::decode(const uint8_t* in, std::complex<float>* out, size_t count) const
{
    d_decode(in, reinterpret_cast<float*>(out), 2 * count);
}

void sample_format::encode(const std::complex<float>* in, uint8_t* out, size_t count) const
{
    d_encode(reinterpret_cast<const float*>(in), out, 2 * count);
}

std::optional<sample_format> guess_format(const uint8_t* bytes, size_t size)
{
    const auto values_in = [=](const sample_format& format) {
        std::vector<float> values(size / format.bytes() * 2);
        format.decode(bytes, reinterpret_cast<std::complex<float>*>(values.data()),
                      values.size() / 2);
        return values;
    };
    if (size < 1024 || std::all_of(bytes, bytes + size, [=](uint8_t x) { return x == *bytes; }))
        return {};
    for (const bool big_endian : {false, true}) {
        const sample_format floats('f', 32, big_endian);
        size_t likely = 0, unlikely = 0;
        for (const float value : values_in(floats))
            if (value != 0)
                (std::fabs(value) > 1e-12f && std::fabs(value) < 1e7f ? likely : unlikely)++;
        if (likely > 4 * unlikely)
            return floats;
    }

    std::vector<std::pair<double, sample_format>> costs;
    for (const sample_format format : {sample_format('i', 8, false),
                                       {'u', 8, false},
                                       {'i', 16, false},
                                       {'i', 16, true},
                                       {'i', 32, false}}) {
        const std::vector<float> values = values_in(format);
        double power = 0;
        for (const float value : values)
            power += static_cast<double>(value) * value / values.size();
        const double deviation = std::ldexp(std::sqrt(power), format.bits - 1);
        costs.emplace_back(std::log2(deviation * std::sqrt(2 * M_PI * M_E)) * 8 / format.bits,
                           format);
    }
    std::sort(costs.begin(), costs.end(), [](auto& a, auto& b) { return a.first < b.first; });
    // Read in the wrong format, the bytes look random, and cost 8 bits each or more.
    if (costs[0].first < 7.9 && costs[0].first < costs[1].first - 0.03)
        return costs[0].second;
    return {};
}

} // namespace gr::uep
