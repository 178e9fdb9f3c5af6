// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/frame_format.h"

#include "phy/frame/scrambler.h"

namespace gr::uep::phy::single_carrier
{
namespace
{

planar_buffer make_rotations()
{
    planar_buffer rotations(frame_length(max_payload));
    const planar_out out = rotations.data();
    for (size_t i = 0; i < chirp_symbols; i++) {
        const double time = static_cast<double>(i) - (chirp_symbols - 1) / 2.0;
        out.set(i, phasor(pi * time * time / chirp_symbols));
        out.set(chirp_symbols + i, std::conj(out[i]));
    }
    write_scrambler(out + preamble_symbols, rotations.size() - preamble_symbols);
    return rotations;
}

} // namespace

planar_in frame_rotations()
{
    static const planar_buffer rotations = make_rotations();
    return rotations.data();
}

head_values head_of(const frame_header& header)
{
    const header_values signs = encode_header(pack_header(header));
    const planar_in rotations = frame_rotations();
    head_values head;
    for (size_t i = 0; i < head_symbols; i++)
        head[i] = rotations[i] * (i < preamble_symbols ? 1 : signs[i - preamble_symbols]);
    return head;
}

} // namespace gr::uep::phy::single_carrier
