// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::uep
{

/// A complex noise variance that the receiver knows, and the relative frequency with which it
/// occurs. An AWGN channel has one such level. Flat fading has one for each power gain g, at N0 /
/// g.
struct noise_level {
    double n0;
    double weight = 1;
};

/// Moments of the information density, log2 p(y | wanted, known) / p(y | known).
struct information_density {
    double mean = 0;     ///< the mutual information, in bits per symbol
    double variance = 0; ///< the channel's dispersion
};

/// I(wanted bits; Y | known bits) for equally likely `points`, in label order, in Gaussian noise.
/// The two masks pick bits of the label and must not overlap.
///
/// It integrates over Y by the trapezoidal rule, on a grid that covers only the surroundings of the
/// points. At any SNR, the error is about 1e-4 bit and the time about proportional to the number of
/// points.
UEP_API information_density mutual_information(const std::vector<std::complex<double>>& points,
                                               uint32_t known, uint32_t wanted,
                                               const std::vector<noise_level>& noise);

} // namespace gr::uep
