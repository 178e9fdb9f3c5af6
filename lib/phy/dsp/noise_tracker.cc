// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/noise_tracker.h"

#include "phy/dsp/median.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::uep::phy
{
namespace
{

constexpr size_t levels = 16;
constexpr int median_level = 7;
constexpr float level_step = 3;
constexpr float jump_probability = 0.01f;

using by_level = std::array<float, levels>;

by_level normalized_product(by_level a, const by_level& b)
{
    for (size_t k = 0; k < levels; k++)
        a[k] *= b[k];
    const float scale = 1 / std::accumulate(a.begin(), a.end(), 0.f);
    for (float& each : a)
        each *= scale;
    return a;
}

by_level after_a_step(by_level belief)
{
    for (float& each : belief)
        each = (1 - jump_probability) * each + jump_probability / levels;
    return belief;
}

/// `error` and `variances` are relative to the median level.
by_level likelihoods_of(float error, const by_level& variances)
{
    by_level likelihoods;
    error = std::min(error, 10 * variances.back());
    for (size_t k = 0; k < levels; k++) {
        const float ratio = error / variances[k];
        likelihoods[k] = error < 0 ? 1 : ratio < 40 ? std::exp(-ratio) / variances[k] : 0;
    }
    return likelihoods;
}

} // namespace

bool is_uneven(const float* squared_errors, size_t size)
{
    double count = 0, sum = 0, squares = 0;
    for (size_t i = 0; i < size; i++)
        if (const double error = squared_errors[i]; error >= 0) {
            count++;
            sum += error;
            squares += error * error;
        }
    // For steady noise the ratio of the moments is 2, with a deviation of 2 / sqrt(count).
    return count > 0 && count * squares > (2 + 10 / std::sqrt(count)) * sum * sum;
}

std::vector<float> track_noise(const std::vector<float>& squared_errors)
{
    const size_t count = squared_errors.size();
    std::vector<float> measured;
    std::copy_if(squared_errors.begin(), squared_errors.end(), std::back_inserter(measured),
                 [](float error) { return error >= 0; });
    const double sum = std::accumulate(measured.begin(), measured.end(), 0.0);
    if (!(sum > 1e-25 && sum < 1e35))
        return std::vector<float>(count, 1);
    // The lower limit is for a run that is mostly digital silence.
    const float unit =
        std::max<float>(mean_over_median * median(measured), 1e-3 * sum / measured.size());
    by_level variances;
    for (size_t k = 0; k < levels; k++)
        variances[k] = std::pow(level_step, static_cast<float>(k) - median_level);

    std::vector<by_level> likelihoods(count), beliefs(count);
    by_level uniform;
    uniform.fill(1.f / levels);
    by_level prior = uniform;
    for (size_t i = 0; i < count; i++) {
        likelihoods[i] = likelihoods_of(squared_errors[i] / unit, variances);
        beliefs[i] = normalized_product(prior, likelihoods[i]);
        prior = after_a_step(beliefs[i]);
    }
    // The backward pass also re-estimates each level's variance, as the mean of the errors weighted
    // by that level's probability.
    by_level sums = variances, shares;
    shares.fill(1);
    prior = uniform;
    for (size_t i = count; i-- > 0;) {
        beliefs[i] = normalized_product(beliefs[i], prior);
        prior = after_a_step(normalized_product(prior, likelihoods[i]));
        for (size_t k = 0; k < levels && squared_errors[i] >= 0; k++) {
            sums[k] += beliefs[i][k] * (squared_errors[i] / unit);
            shares[k] += beliefs[i][k];
        }
    }
    for (size_t k = 0; k < levels; k++)
        variances[k] = unit * sums[k] / shares[k];

    // Average the precision (1 / variance), so that improbable high levels cannot dominate.
    std::vector<float> tracked(count);
    for (size_t i = 0; i < count; i++) {
        float precision = 0;
        for (size_t k = 0; k < levels; k++)
            precision += beliefs[i][k] / variances[k];
        tracked[i] = 1 / precision;
    }
    return tracked;
}

} // namespace gr::uep::phy
