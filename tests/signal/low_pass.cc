// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/pulse.h"

#include <doctest/doctest.h>

using namespace gr::uep;

TEST_CASE("the Kaiser low-pass filter is flat to its pass edge, and rejects about 80 dB")
{
    for (double frequency = 0; frequency <= 0.5; frequency += 0.01) {
        if (frequency > 0.101 && frequency < 0.199)
            continue;
        CAPTURE(frequency);
        std::vector<sample> tone(200);
        for (size_t i = 0; i < tone.size(); i++)
            tone[i] = phasor(2 * pi * frequency * i);
        resampler stream(low_pass(0.1, 0.2, 1), 1);
        stream.push(tone.data(), tone.size());
        planar_buffer out(101);
        stream.pull(out.data(), out.size());
        CHECK(std::abs(out.data()[100] - (frequency < 0.15 ? tone[100] : 0)) < 1.5e-4);
    }
}
