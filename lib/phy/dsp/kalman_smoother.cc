// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/kalman_smoother.h"

#include <array>

namespace gr::uep::phy
{
namespace
{

constexpr size_t choices = 8;
constexpr std::array<float, choices> process_noises = {1e-6f, 3e-5f, 3e-4f, 2e-3f,
                                                       8e-3f, 3e-2f, 0.15f, 1.f};

// One direction of the smoother. It holds the precision (1 / variance), which can start at 0 to say
// that nothing is known.
struct kalman_filter {
    sample value;
    float precision = 0;

    void take(sample measurement, float weight, float process_noise)
    {
        const float total = precision + weight;
        value += (measurement - value) * (weight / total);
        precision = total / (1 + process_noise * total);
    }
};

} // namespace

float kalman_smoother::fit_process_noise(const std::vector<sample>& measurements,
                                         const std::vector<float>& weights)
{
    // Run one filter for each candidate process noise, in arrays that the compiler can vectorise.
    std::array<float, choices> re{}, im{}, precision{}, error{};
    for (size_t i = 0; i < measurements.size(); i++) {
        const float weight = weights[i], counts = i > 0 ? std::min(weight, 1.f) : 0;
        const sample measurement = measurements[i];
#pragma GCC unroll 1
        for (size_t c = 0; c < choices; c++) {
            const float miss_re = measurement.real() - re[c], miss_im = measurement.imag() - im[c];
            const float total = precision[c] + weight;
            const float share = weight / total;
            error[c] += counts * (miss_re * miss_re + miss_im * miss_im);
            re[c] += share * miss_re;
            im[c] += share * miss_im;
            precision[c] = total / (1 + process_noises[c] * total);
        }
    }
    return process_noises[std::min_element(error.begin(), error.end()) - error.begin()];
}

void kalman_smoother::run(const std::vector<sample>& measurements,
                          const std::vector<float>& weights, float process_noise)
{
    const size_t count = measurements.size();
    d_estimates.resize(count);
    d_predictions.resize(count);
    d_precisions.resize(count);

    // Each step stalls on its divisions, so running both directions in one loop overlaps them.
    kalman_filter forward, backward;
    std::vector<kalman_filter> later(count);
    for (size_t i = 0, back = count; back-- > 0; i++) {
        d_predictions[i] = forward.value;
        d_precisions[i] = forward.precision;
        later[back] = backward;
        forward.take(measurements[i], weights[i], process_noise);
        backward.take(measurements[back], weights[back], process_noise);
    }
    for (size_t i = 0; i < count; i++) {
        const float others = d_precisions[i] + later[i].precision;
        const sample sum = d_predictions[i] * d_precisions[i] + later[i].value * later[i].precision;
        d_predictions[i] = sum * (1 / others);
        d_estimates[i] = (sum + measurements[i] * weights[i]) * (1 / (others + weights[i]));
    }
}

} // namespace gr::uep::phy
