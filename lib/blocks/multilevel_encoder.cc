// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/multilevel_encoder.h>

#include "blocks/unit_block.h"
#include "modem/scheme_encoder.h"

namespace gr::uep
{
namespace
{

class encoder_block : public multilevel_encoder, public unit_block
{
public:
    explicit encoder_block(const scheme::sptr& description)
        : gr::block("multilevel_encoder",
                    io_signature::make(description->layers(), description->layers(), 1),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_encoder(description)
    {
        set_units(description->layer_bits(), {description->period()}, description->layers());
    }

private:
    void process(const gr_vector_const_void_star& inputs, const gr_vector_void_star& outputs,
                 size_t periods) override
    {
        d_encoder.encode(typed<const uint8_t>(inputs).data(), static_cast<gr_complex*>(outputs[0]),
                         periods);
    }

    scheme_encoder d_encoder;
};

} // namespace

multilevel_encoder::sptr multilevel_encoder::make(scheme::sptr description)
{
    return gnuradio::make_block_sptr<encoder_block>(description);
}

} // namespace gr::uep
