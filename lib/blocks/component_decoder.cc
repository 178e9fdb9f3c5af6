// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/component_decoder.h>

#include "blocks/unit_block.h"
#include "codes/message_decoder.h"
#include "codes/soft_values.h"

namespace gr::uep
{
namespace
{

class component_block : public component_decoder, public unit_block
{
public:
    explicit component_block(const code::sptr& component)
        : gr::block("component_decoder", io_signature::make(1, 1, sizeof(float)),
                    io_signature::make(1, 2, 1)),
          d_code(component), d_decoder(component->make_decoder())
    {
        set_units({d_code->soft_length()}, {d_code->dimension(), d_code->length()});
        prefer_batches_of(64);
        fill_batches_of(32);
    }

private:
    void process(const gr_vector_const_void_star& inputs, const gr_vector_void_star& outputs,
                 size_t words) override
    {
        const auto* soft = static_cast<const float*>(inputs[0]);
        if (const size_t count = words * d_code->soft_length(); !are_moderate(soft, count)) {
            d_soft.resize(count);
            copy_finite(soft, d_soft.data(), count);
            soft = d_soft.data();
        }
        auto bits = typed<uint8_t>(outputs);
        if (bits.size() < 2 && dynamic_cast<message_decoder*>(d_decoder.get())) {
            bits.push_back(nullptr);
        } else if (bits.size() < 2) {
            d_unconnected.resize(words * d_code->length());
            bits.push_back(d_unconnected.data());
        }
        d_decoder->decode(soft, bits[0], bits[1], words);
    }

    code::sptr d_code;
    std::unique_ptr<decoder> d_decoder;
    std::vector<float> d_soft;
    std::vector<uint8_t> d_unconnected;
};

} // namespace

component_decoder::sptr component_decoder::make(code::sptr component)
{
    return gnuradio::make_block_sptr<component_block>(component);
}

} // namespace gr::uep
