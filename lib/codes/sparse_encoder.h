// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/alist.h"

namespace gr::uep
{

/// A systematic encoder for any parity-check matrix.
///
/// It first *peels* checks: while some column is in just one remaining check, the last such column
/// becomes that check's parity bit, and the check is removed. That solves staircase
/// (repeat-accumulate) codes in linear time. Gaussian elimination from the right handles the
/// remaining checks. The choice of parity bits decides what goes on air, so it must never change.
class sparse_encoder
{
public:
    /// \throws std::invalid_argument if the Gaussian elimination would take more than a few
    ///     seconds.
    explicit sparse_encoder(const sparse_matrix& checks);

    /// The positions of the information bits in a code word, ascending.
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
    std::vector<equation<std::vector<uint64_t>>> d_dense;  ///< likewise, and before d_sparse
};

} // namespace gr::uep
