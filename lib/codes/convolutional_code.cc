// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/convolutional_code.h>

#include "codes/trellis.h"
#include "codes/viterbi.h"

#include <algorithm>

namespace gr::uep
{

convolutional_code::convolutional_code(const convolutional_parameters& parameters)
    : d_trellis(std::make_shared<const trellis>(parameters))
{
}

size_t convolutional_code::length() const { return d_trellis->length(); }

size_t convolutional_code::dimension() const { return d_trellis->dimension(); }

unsigned convolutional_code::metric_bits() const
{
    return d_trellis->joint ? static_cast<unsigned>(d_trellis->generators.size()) : 1;
}

void convolutional_code::encode(const uint8_t* info, uint8_t* words, size_t count) const
{
    std::vector<slice> path(d_trellis->path_length());
    std::vector<slice> bits(length());
    for (size_t first = 0; first < count; first += slice_words) {
        const size_t used = std::min(slice_words, count - first);
        to_slices(info + first * dimension(), dimension(), used, bits.data());
        d_trellis->path_of(bits.data(), path.data());
        d_trellis->word_of(path.data(), bits.data());
        from_slices(bits.data(), length(), used, words + first * length());
    }
}

std::unique_ptr<decoder> convolutional_code::make_decoder() const
{
    return make_viterbi_decoder(d_trellis);
}

unsigned convolutional_code::branch_bits(size_t step, unsigned contents) const
{
    const auto& phases = d_trellis->phases();
    return trellis::tapped(phases[step % phases.size()].sent, contents);
}

unsigned convolutional_code::branch_message(size_t step, unsigned contents) const
{
    const auto& phases = d_trellis->phases();
    return trellis::tapped(phases[step % phases.size()].message, contents);
}

} // namespace gr::uep
