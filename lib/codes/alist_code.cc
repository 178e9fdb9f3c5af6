// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/ldpc_code.h>

#include "codes/layered_decoder.h"
#include "codes/sparse_encoder.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

namespace gr::uep
{
namespace
{

/// The layered decoder is made for quasi-cyclic codes. An unstructured matrix uses it with all
/// shifts 0, so that each SIMD lane decodes a code word of its own.
constexpr size_t lanes = ldpc::max_lanes;

std::vector<circulant_row> unshifted(const sparse_matrix& checks)
{
    std::vector<circulant_row> rows;
    for (const auto& columns : checks.rows) {
        if (columns.empty())
            continue;
        auto& row = rows.emplace_back();
        for (const uint32_t column : columns)
            row.push_back({column, 0});
    }
    return rows;
}

class alist_decoder : public decoder
{
public:
    alist_decoder(const std::vector<circulant_row>& rows, size_t length,
                  std::vector<uint32_t> info_places, unsigned iterations)
        : d_rows(rows.size()), d_length(length), d_info_places(std::move(info_places)),
          d_iterations(iterations), d_decoder(rows, length, lanes), d_received(length),
          d_channel(length * lanes)
    {
    }

    void decode(const float* llrs, uint8_t* info, uint8_t* words, size_t count) override
    {
        for (size_t first = 0; first < count; first += lanes) {
            load(llrs + first * d_length, std::min(lanes, count - first));
            iterate(words + first * d_length, std::min(lanes, count - first));
        }
        for (size_t word = 0; word < count; word++)
            for (const uint32_t place : d_info_places)
                *info++ = words[word * d_length + place];
    }

private:
    void load(const float* llrs, size_t count)
    {
        const double rate = static_cast<double>(d_info_places.size()) / d_length;
        for (size_t lane = 0; lane < count; lane++) {
            ldpc::quantise_word(llrs + lane * d_length, d_length, rate, d_received.data());
            for (size_t place = 0; place < d_length; place++)
                d_channel.data()[place * lanes + lane] = d_received.data()[place];
        }
        d_decoder.start(d_channel.data(), d_rows, count);
    }

    /// Each word is output as soon as its own checks hold, so that the result does not depend on
    /// the other words in the batch.
    void iterate(uint8_t* words, size_t count)
    {
        std::array<bool, lanes> done{};
        for (size_t iteration = 1, left = count; left > 0; iteration++) {
            d_decoder.iterate(d_rows);
            std::array<int8_t, lanes> failing{};
            for (size_t row = 0; iteration < d_iterations && row < d_rows; row++) {
                const int8_t* syndrome = d_decoder.syndrome(row);
                for (size_t lane = 0; lane < lanes; lane++)
                    failing[lane] |= syndrome[lane];
            }
            for (size_t lane = 0; lane < count; lane++) {
                if (done[lane] || failing[lane] < 0)
                    continue;
                for (size_t place = 0; place < d_length; place++)
                    words[lane * d_length + place] = d_decoder.beliefs(place)[lane] < 0;
                done[lane] = true;
                left--;
            }
        }
    }

    size_t d_rows, d_length;
    std::vector<uint32_t> d_info_places;
    unsigned d_iterations;
    ldpc::layered_decoder d_decoder;
    ldpc::aligned_bytes d_received, d_channel;
};

class alist_code : public code
{
public:
    alist_code(const sparse_matrix& checks, unsigned iterations)
        : d_length(checks.columns), d_encoder(checks), d_rows(unshifted(checks)),
          d_iterations(iterations)
    {
    }

    size_t length() const override { return d_length; }
    size_t dimension() const override { return d_encoder.info_places().size(); }

    void encode(const uint8_t* info, uint8_t* words, size_t count) const override
    {
        for (size_t word = 0; word < count; word++)
            d_encoder.encode(info + word * dimension(), words + word * d_length);
    }

    std::unique_ptr<decoder> make_decoder() const override
    {
        return std::make_unique<alist_decoder>(d_rows, d_length, d_encoder.info_places(),
                                               d_iterations);
    }

private:
    size_t d_length;
    sparse_encoder d_encoder;
    std::vector<circulant_row> d_rows;
    unsigned d_iterations;
};

} // namespace

code::sptr make_alist_code(std::string_view text, bool transposed, unsigned iterations)
{
    if (iterations < 1 || iterations > max_ldpc_iterations)
        throw std::invalid_argument("iterations must be from 1 to " +
                                    std::to_string(max_ldpc_iterations));
    const sparse_matrix checks = read_alist(text, transposed);
    if (checks.rows.size() > checks.columns)
        throw std::invalid_argument("it has " + std::to_string(checks.rows.size()) + " checks on " +
                                    std::to_string(checks.columns) +
                                    " bits; if those are the wrong "
                                    "way round, set transposed=" +
                                    (transposed ? "false" : "true"));
    auto made = std::make_shared<alist_code>(checks, iterations);
    if (made->dimension() == 0)
        throw std::invalid_argument("its checks leave no information bits");
    return made;
}

} // namespace gr::uep
