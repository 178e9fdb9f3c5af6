// SPDX-License-Identifier: GPL-3.0-or-later
#include "targets.h"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const char* name = std::getenv("UEP_FUZZ_TARGET");
    gr::uep::fuzz_targets.at(name ? name : "")({data, data + size});
    return 0;
}
