// SPDX-License-Identifier: GPL-3.0-or-later
#include "targets.h"

#include <cstdlib>
#include <ctime>
#include <stdexcept>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const char* name = std::getenv("UEP_FUZZ_TARGET");
    const std::clock_t start = std::clock();
    gr::uep::fuzz_targets.at(name ? name : "")({data, data + size});
    // libFuzzer's own timeout goes by the clock, so a busy machine would trip it.
    if (std::clock() - start > 10 * CLOCKS_PER_SEC)
        throw std::logic_error("an input takes bounded time");
    return 0;
}
