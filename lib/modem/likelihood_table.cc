// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/likelihood_table.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace gr::uep
{
namespace
{

using point = std::complex<double>;
using point_classes = std::vector<std::vector<point>>;
using point_rows = std::vector<point_classes>;

/// Coordinates that are equal but for rounding compare equal on this grid.
long on_grid(double coordinate) { return std::lround(coordinate * (1 << 20)); }

std::pair<long, long> on_grid(point p) { return {on_grid(p.real()), on_grid(p.imag())}; }

double along(point p, point axis) { return (p * std::conj(axis)).real(); }

/// The shifts of a mask's bits, highest first.
std::vector<unsigned> shifts_of(unsigned mask)
{
    std::vector<unsigned> shifts;
    for (unsigned shift = scheme::max_label_bits; shift-- > 0;)
        if (mask >> shift & 1)
            shifts.push_back(shift);
    return shifts;
}

size_t gather_bits(size_t label, const std::vector<unsigned>& shifts)
{
    size_t value = 0;
    for (const unsigned shift : shifts)
        value = value << 1 | (label >> shift & 1);
    return value;
}

/// Projects the points onto `axis`, if the other coordinate is independent of this one and of the
/// class, so that it cancels in the LLR.
std::optional<point_rows> along_axis(const point_rows& rows, point axis)
{
    point_rows reduced;
    for (const auto& classes : rows) {
        auto& reduced_classes = reduced.emplace_back();
        std::vector<long> shared;
        for (const auto& members : classes) {
            auto& kept = reduced_classes.emplace_back();
            std::map<long, std::vector<long>> across;
            for (const point p : members) {
                auto& others = across[on_grid(along(p, axis))];
                if (others.empty())
                    kept.push_back(along(p, axis) * axis);
                others.push_back(on_grid(along(p, axis * point(0, 1))));
            }
            for (auto& [place, others] : across) {
                std::sort(others.begin(), others.end());
                if (shared.empty())
                    shared = others;
                if (others != shared)
                    return std::nullopt;
            }
            if (kept.size() != reduced[0][0].size())
                return std::nullopt;
        }
    }
    return reduced;
}

/// For metric::projection: replaces each of two classes by one point, if a straight boundary
/// separates the classes midway between their nearest members.
std::optional<point_rows> projected(const point_rows& rows)
{
    point_rows reduced;
    for (const auto& classes : rows) {
        point axis = 0;
        double nearest = INFINITY;
        for (size_t i = 0; i < classes[0].size(); i++) {
            axis += classes[1][i] - classes[0][i];
            for (const point other : classes[1])
                nearest = std::min(nearest, std::norm(other - classes[0][i]));
        }
        if (std::abs(axis) < 1e-4)
            return std::nullopt;
        axis /= std::abs(axis);
        double zeros_end = -INFINITY, ones_start = INFINITY;
        for (size_t i = 0; i < classes[0].size(); i++) {
            zeros_end = std::max(zeros_end, along(classes[0][i], axis));
            ones_start = std::min(ones_start, along(classes[1][i], axis));
        }
        if (ones_start - zeros_end < std::sqrt(nearest) - 1e-4)
            return std::nullopt;
        reduced.push_back({{zeros_end * axis}, {ones_start * axis}});
    }
    return reduced;
}

bool same_points(const point_classes& a, const point_classes& b)
{
    return std::equal(a.begin(), a.end(), b.begin(), [](const auto& first, const auto& second) {
        return std::equal(first.begin(), first.end(), second.begin(),
                          [](point p, point q) { return on_grid(p) == on_grid(q); });
    });
}

void drop_idle_keys(point_rows& rows, std::vector<unsigned>& key_shifts)
{
    for (auto& classes : rows)
        for (auto& members : classes)
            std::sort(members.begin(), members.end(),
                      [](point p, point q) { return on_grid(p) < on_grid(q); });
    for (size_t key = 0; key < key_shifts.size();) {
        const size_t bit = size_t{1} << (key_shifts.size() - 1 - key);
        point_rows kept;
        for (size_t row = 0; row < rows.size(); row++)
            if (!(row & bit) && same_points(rows[row], rows[row | bit]))
                kept.push_back(rows[row]);
        if (2 * kept.size() == rows.size()) {
            rows = std::move(kept);
            key_shifts.erase(key_shifts.begin() + key);
        } else {
            key++;
        }
    }
}

} // namespace

likelihood_table::likelihood_table(const std::vector<std::complex<float>>& points, unsigned known,
                                   unsigned wanted, metric kind)
    : key_shifts(shifts_of(known))
{
    const auto class_shifts = shifts_of(wanted);
    classes = size_t{1} << class_shifts.size();
    point_rows table(size_t{1} << key_shifts.size(), point_classes(classes));
    for (size_t label = 0; label < points.size(); label++)
        table[gather_bits(label, key_shifts)][gather_bits(label, class_shifts)].push_back(
            points[label]);

    auto reduced = kind == metric::projection && classes == 2 ? projected(table) : std::nullopt;
    for (const unsigned each : {0, 1})
        if (!reduced && (reduced = along_axis(table, point(1 - each, each))))
            axis = each;
    if (reduced)
        table = std::move(*reduced);
    drop_idle_keys(table, key_shifts);

    rows = table.size();
    stride = std::max(rows, row_padding);
    terms = table[0][0].size();
    coefficients.resize(classes * terms * 3 * stride);
    for (size_t row = 0; row < rows; row++)
        for (size_t term = 0; term < classes * terms; term++) {
            const point p = table[row][term / terms][term % terms];
            float* abc = &coefficients[term * 3 * stride + row];
            abc[0] = static_cast<float>(2 * p.real());
            abc[stride] = static_cast<float>(2 * p.imag());
            abc[2 * stride] = static_cast<float>(-std::norm(p));
        }
}

} // namespace gr::uep
