// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/stage_demapper.h>

#include "blocks/demapping_block.h"
#include "modem/single_stage.h"

namespace gr::uep
{
namespace
{

class demapper_block : public demapping_block<stage_demapper>
{
public:
    demapper_block(const scheme::sptr& description, unsigned level, float n0, metric kind)
        : gr::block("stage_demapper", io_signature::makev(level, level, {sizeof(gr_complex), 1}),
                    io_signature::make(1, 1, sizeof(float))),
          demapping_block(*description, n0), d_stage(description, level - 1, level - 1, kind)
    {
        // The unit is a whole period, which unit_block takes in before the earlier levels' words
        // have come. The earlier stages read the same source, and would otherwise be starved.
        std::vector<size_t> inputs{d_period};
        for (unsigned earlier = 0; earlier + 1 < level; earlier++)
            inputs.push_back(d_period * description->slots()[0].levels[earlier].bits);
        set_units(inputs, {d_period * d_stage.values_per_symbol()});
    }

private:
    void process(const gr_vector_const_void_star& inputs, const gr_vector_void_star& outputs,
                 size_t periods) override
    {
        d_stage.demap(static_cast<const gr_complex*>(inputs[0]),
                      typed<const uint8_t>(inputs, 1).data(), periods * d_period, n0(),
                      static_cast<float*>(outputs[0]), reliabilities(periods));
    }

    single_stage d_stage;
};

} // namespace

stage_demapper::sptr stage_demapper::make(scheme::sptr description, unsigned level, float n0,
                                          metric kind)
{
    return gnuradio::make_block_sptr<demapper_block>(description, level, n0, kind);
}

} // namespace gr::uep
