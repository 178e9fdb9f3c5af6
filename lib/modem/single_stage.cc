// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_stage.h"

#include "modem/labels.h"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace gr::uep
{

static constexpr size_t batch_symbols = 4096;

static const slot& only_slot(const scheme& description, size_t level, size_t known)
{
    if (description.slots().size() != 1)
        throw std::invalid_argument("a single stage needs a scheme of one slot");
    if (level >= description.slots()[0].levels.size() || known > level)
        throw std::invalid_argument("the scheme has no level " + std::to_string(level + 1));
    return description.slots()[0];
}

single_stage::single_stage(scheme::sptr description, size_t level, size_t known, metric kind)
    : d_scheme(std::move(description)), d_known(known),
      d_demapper(only_slot(*d_scheme, level, known), level, (1u << known % 32) - 1, kind),
      d_labels(batch_symbols)
{
}

void single_stage::demap(const std::complex<float>* symbols, const uint8_t* const* earlier,
                         size_t count, float n0, float* llrs, const float* reliabilities)
{
    const slot& part = d_scheme->slots()[0];
    for (size_t first = 0; first < count; first += batch_symbols) {
        const size_t size = std::min(batch_symbols, count - first);
        std::fill_n(d_labels.begin(), size, 0);
        for (size_t level = 0; level < d_known; level++)
            add_to_labels(part, level, earlier[level] + first * part.levels[level].bits,
                          d_labels.data(), size);
        d_demapper.demap({symbols + first, size, n0, d_labels.data(),
                          reliabilities ? reliabilities + first : nullptr},
                         llrs + first * values_per_symbol());
    }
}

} // namespace gr::uep
