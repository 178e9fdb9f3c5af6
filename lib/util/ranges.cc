// SPDX-License-Identifier: GPL-3.0-or-later
#include "util/ranges.h"

#include <sstream>
#include <stdexcept>

namespace gr::uep
{

void require_between(const char* what, double value, double low, double high)
{
    if (value >= low && value <= high)
        return;
    std::ostringstream message;
    message << what << " must be from " << low << " to " << high << ", not " << value;
    throw std::invalid_argument(message.str());
}

void require_samples_per_symbol(double samples_per_symbol)
{
    require_between("samples per symbol (sample rate / symbol rate)", samples_per_symbol, 2, 10000);
}

} // namespace gr::uep
