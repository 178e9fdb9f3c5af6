// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/block_code.h>
#include <gnuradio/uep/multistage_decoder.h>
#include <gnuradio/uep/presets.h>

#include <iostream>

int main()
{
    using namespace gr::uep;
    const auto parity = make_block_code({{1, 0, 1}, {0, 1, 1}}, 1);
    const slot only{{-1, 1}, {{parity, 1, {{1, 2}}}}, 3};
    const auto block = multistage_decoder::make(std::make_shared<scheme>(std::vector{only}), 1, 1);

    const float soft[] = {2, -0.1f, -3};
    uint8_t info[2], word[3];
    parity->make_decoder()->decode(soft, info, word, 1);
    std::cout << block->name() << ' ' << +word[0] << +word[1] << +word[2] << '\n';

    for (const auto& name : preset_names())
        std::cout << name << ' ' << load_preset(name)->identity() << '\n';
}
