// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/alist.h"

namespace gr::uep
{

/// A systematic encoder for any parity-check matrix.
///
/// While some column is in just one remaining check, the last such becomes that check's parity bit,
/// which settles staircase codes in linear time. Gaussian elimination from the right takes the
/// rest. That choice of parity bits goes on air, so it must never change.
class sparse_encoder
{
public:
    /// \throws std::invalid_argument if the elimination would take more than seconds.
    explicit sparse_encoder(const sparse_matrix& checks);

    /// Where the information bits stand in a word, rising.
    const std::vector<uint32_t>& info_places() const { return d_info_places; }

    void encode(const uint8_t* info, uint8_t* word) const;

private:
    template <typename Row>
    struct equation {
        uint32_t parity_place;
        Row row;
    };

    std::vector<bool> peel(const sparse_matrix& checks);
    void eliminate(const sparse_matrix& checks, const std::vector<bool>& peeled);

    size_t d_length;
    std::vector<uint32_t> d_info_places;
    std::vector<equation<std::vector<uint32_t>>> d_sparse; ///< solved from last to first
    std::vector<equation<std::vector<uint64_t>>> d_dense;  ///< likewise, and before those
};

} // namespace gr::uep
