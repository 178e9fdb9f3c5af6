// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/parallel_iq_decoder.h>

#include "blocks/demapping_block.h"
#include "modem/labels.h"
#include "modem/parallel_stages.h"

namespace gr::uep
{
namespace
{

class parallel_block : public demapping_block<parallel_iq_decoder>
{
public:
    parallel_block(const scheme::sptr& description, float n0, metric kind)
        : gr::block("parallel_iq_decoder", io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(2, 4, 1)),
          demapping_block(*description, n0), d_stages(description, kind)
    {
        const slot& part = description->slots()[0];
        for (size_t level = 0; level < 2; level++) {
            const code& component = *part.levels[level].component;
            d_bits[level] = words_per_period(part, level) * component.dimension();
            d_bits[level + 2] = words_per_period(part, level) * component.length();
        }
        set_units({part.symbols}, d_bits);
    }

private:
    void process(const gr_vector_const_void_star& inputs, const gr_vector_void_star& outputs,
                 size_t periods) override
    {
        auto bits = typed<uint8_t>(outputs);
        for (size_t port = bits.size(); port < d_bits.size(); port++) {
            d_unconnected[port - 2].resize(periods * d_bits[port]);
            bits.push_back(d_unconnected[port - 2].data());
        }
        d_stages.decode(static_cast<const gr_complex*>(inputs[0]), periods, n0(), &bits[0],
                        &bits[2], reliabilities(periods));
    }

    parallel_stages d_stages;
    std::vector<size_t> d_bits = std::vector<size_t>(4); // in a period, by output
    std::vector<uint8_t> d_unconnected[2];
};

} // namespace

parallel_iq_decoder::sptr parallel_iq_decoder::make(scheme::sptr description, float n0, metric kind)
{
    return gnuradio::make_block_sptr<parallel_block>(description, n0, kind);
}

} // namespace gr::uep
