// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/frequency_estimator.h"

namespace gr::uep::phy
{

double estimate_frequency(std::vector<sample>& values)
{
    double frequency = 0;
    double spacing = 1;
    for (const size_t merged : {16, 4}) {
        const size_t count = values.size() / merged;
        if (count < 3)
            break;
        const sample turn = phasor(-frequency * spacing);
        sample steps;
        for (size_t block = 0; block < count; block++) {
            sample sum;
            for (size_t i = merged; i-- > 0;)
                sum = sum * turn + values[block * merged + i];
            values[block] = sum;
            if (block > 0)
                steps += sum * std::conj(values[block - 1]);
        }
        values.resize(count);
        spacing *= static_cast<double>(merged);
        frequency += std::arg(steps * phasor(-frequency * spacing)) / spacing;
    }
    return frequency;
}

} // namespace gr::uep::phy
