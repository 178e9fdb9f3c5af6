// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/simd_targets.h"

#include <hwy/highway.h>

#include <algorithm>
#include <cctype>
#include <stdexcept>

namespace gr::uep
{

static const std::vector<int64_t>& usable_targets()
{
#if HWY_TARGETS == HWY_STATIC_TARGET
    // A build with one target can always run it. Highway 1.0 would not list NEON on a processor
    // without AES, such as the Raspberry Pi 4's, although the kernels do not use AES.
    static const std::vector<int64_t> targets{HWY_STATIC_TARGET};
#else
    // Kept from the first call, since forcing a target hides the others.
    static const auto targets = hwy::SupportedAndGeneratedTargets();
#endif
    return targets;
}

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : usable_targets()) {
        std::string& name = names.emplace_back(hwy::TargetName(target));
        std::transform(name.begin(), name.end(), name.begin(), ::toupper);
    }
    return names;
}

void force_simd_target(const std::string& name)
{
    const auto names = simd_targets();
    const size_t index = std::find(names.begin(), names.end(), name) - names.begin();
    if (!name.empty() && index == names.size())
        throw std::invalid_argument("this processor has no SIMD target " + name);
    hwy::SetSupportedTargetsForTest(name.empty() ? 0 : usable_targets()[index]);
}

} // namespace gr::uep
