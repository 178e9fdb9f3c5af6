// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/smoother.h"

#include <array>

namespace gr::uep::phy
{
namespace
{

constexpr size_t choices = 8;
constexpr std::array<float, choices> wanders = {1e-6f, 3e-5f, 3e-4f, 2e-3f,
                                                8e-3f, 3e-2f, 0.15f, 1.f};

// One direction of the filter, holding the inverse of its variance so that it can start from none.
struct one_way {
    sample value;
    float certainty = 0;

    void take(sample reading, float weight, float wander)
    {
        const float total = certainty + weight;
        value += (reading - value) * (weight / total);
        certainty = total / (1 + wander * total);
    }
};

} // namespace

float smoother::fit_wander(const std::vector<sample>& readings, const std::vector<float>& weights)
{
    // All the choices side by side, in a form that the compiler vectorises.
    std::array<float, choices> re{}, im{}, certainty{}, error{};
    for (size_t i = 0; i < readings.size(); i++) {
        const float weight = weights[i], counts = i > 0;
        const sample reading = readings[i];
#pragma GCC unroll 1
        for (size_t c = 0; c < choices; c++) {
            const float miss_re = reading.real() - re[c], miss_im = reading.imag() - im[c];
            const float total = certainty[c] + weight;
            const float share = weight / total;
            error[c] += counts * (miss_re * miss_re + miss_im * miss_im);
            re[c] += share * miss_re;
            im[c] += share * miss_im;
            certainty[c] = total / (1 + wanders[c] * total);
        }
    }
    return wanders[std::min_element(error.begin(), error.end()) - error.begin()];
}

void smoother::run(const std::vector<sample>& readings, const std::vector<float>& weights,
                   float wander)
{
    const size_t count = readings.size();
    d_estimates.resize(count);
    d_predictions.resize(count);
    d_certainties.resize(count);

    one_way forward;
    for (size_t i = 0; i < count; i++) {
        d_predictions[i] = forward.value;
        d_certainties[i] = forward.certainty;
        forward.take(readings[i], weights[i], wander);
    }
    one_way backward;
    for (size_t i = count; i-- > 0;) {
        const float others = d_certainties[i] + backward.certainty;
        const sample sum =
            d_predictions[i] * d_certainties[i] + backward.value * backward.certainty;
        d_predictions[i] = sum * (1 / others);
        d_estimates[i] = (sum + readings[i] * weights[i]) * (1 / (others + weights[i]));
        backward.take(readings[i], weights[i], wander);
    }
}

} // namespace gr::uep::phy
