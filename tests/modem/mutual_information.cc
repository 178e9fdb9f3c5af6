// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/mutual_information.h"

#include <doctest/doctest.h>

#include <cmath>

using namespace gr::uep;

TEST_CASE("the information density of QPSK has the moments of two binary channels")
{
    // On one axis the log-likelihood ratio is normal, with a variance of twice its mean.
    const double n0 = 0.8, centre = 4 / n0;
    double mean = 0, square = 0;
    for (double z = -10; z < 10; z += 0.001) {
        const double density = 1 - std::log2(1 + std::exp(-centre - z * std::sqrt(2 * centre)));
        const double weight = 0.001 * std::exp(-z * z / 2) / std::sqrt(2 * M_PI);
        mean += weight * density;
        square += weight * density * density;
    }
    for (const double angle : {0.0, 0.3}) {
        std::vector<std::complex<double>> points = {{1, 1}, {1, -1}, {-1, 1}, {-1, -1}};
        for (auto& point : points)
            point *= std::polar(1.0, angle);
        const auto found = mutual_information(points, 0, 3, {{n0}});
        CHECK(std::abs(found.mean - 2 * mean) < 2e-4);
        CHECK(std::abs(found.variance - 2 * (square - mean * mean)) < 2e-3);
    }
}

TEST_CASE("erasures add their own dispersion")
{
    const auto found = mutual_information({-1, 1}, 0, 1, {{1e-300, 3}, {INFINITY, 1}});
    CHECK(found.mean == doctest::Approx(0.75));
    CHECK(found.variance == doctest::Approx(0.75 * 0.25));
}

TEST_CASE("mutual information refuses what it cannot integrate")
{
    CHECK_THROWS(mutual_information({-1, 0, 1}, 0, 1, {{1}}));
    CHECK_THROWS(mutual_information({-1, 1}, 1, 1, {{1}}));
    CHECK_THROWS(mutual_information({-1, NAN}, 0, 1, {{1}}));
    CHECK_THROWS(mutual_information({-1, 1}, 0, 1, {{0}}));
    CHECK_THROWS(mutual_information({-1, 1}, 0, 1, {}));
}
