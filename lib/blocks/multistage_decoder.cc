// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/multistage_decoder.h>

#include "blocks/demapping_block.h"
#include "modem/scheme_decoder.h"

namespace gr::uep
{
namespace
{

class multistage_block : public demapping_block<multistage_decoder>
{
public:
    multistage_block(const scheme::sptr& description, float n0, unsigned layers, metric kind)
        : gr::block("multistage_decoder", io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, layers, 1)),
          demapping_block(*description, n0), d_decoder(description, kind)
    {
        const auto& bits = description->layer_bits();
        set_units({description->period()}, {bits.begin(), bits.begin() + layers});
        prefer_batches_of(description->frame_periods());
    }

private:
    void process(const gr_vector_const_void_star& inputs, const gr_vector_void_star& outputs,
                 size_t periods) override
    {
        auto layers = typed<uint8_t>(outputs);
        layers.resize(scheme::max_layers, nullptr);
        d_decoder.decode(static_cast<const gr_complex*>(inputs[0]), periods, n0(), layers.data(),
                         reliabilities(periods));
    }

    scheme_decoder d_decoder;
};

} // namespace

multistage_decoder::sptr multistage_decoder::make(scheme::sptr description, float n0,
                                                  unsigned layers, metric kind)
{
    if (layers < 1 || layers > description->layers())
        throw std::invalid_argument("the scheme has no layer " + std::to_string(layers));
    return gnuradio::make_block_sptr<multistage_block>(description, n0, layers, kind);
}

} // namespace gr::uep
