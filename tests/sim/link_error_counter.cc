// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link_error_counter.h"

#include "phy/waveforms.h"

#include <gnuradio/uep/block_code.h>

#include <doctest/doctest.h>

using namespace gr::uep;

TEST_CASE("a transmission's errors do not depend on those simulated before it")
{
    const level plain{make_block_code({{1, 0}, {0, 1}}, 0), 1, {{1, 2}}};
    const auto bpsk = std::make_shared<scheme>(std::vector<slot>{{{-1.f, 1.f}, {plain}, 2}});
    impairments faults;
    faults.multipath = "0/0/k10 -0.3/-12/20Hz";
    faults.doppler = 40;
    faults.impulse_db = 0;
    faults.tones = "300k/-25";
    faults.amplifier_backoff_db = 9;
    faults.iq_gain_db = 0.2;
    const phy::link_settings settings{&phy::default_waveform(), {2, 0.2}, 2, faults};
    for (const bool perfect : {false, true}) {
        phy::link_error_counter counter(bpsk, metric::exact, settings, perfect);
        const error_counts alone = counter.count(1, 0.3f, 1, 2, 1)[0];
        const std::vector<error_counts> both = counter.count(1, 0.3f, 0, 2, 1);
        CHECK(both[1].bit_errors == alone.bit_errors);
        CHECK(both[0].bit_errors != alone.bit_errors);
        CHECK(alone.bit_errors < counter.counted_periods() / 5);
    }
}
