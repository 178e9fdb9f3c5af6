// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/modulator.h>

#include "blocks/draining_block.h"
#include "blocks/frame_tags.h"
#include "phy/frame/announcer.h"
#include "phy/frame/framer.h"
#include "phy/waveforms.h"

namespace gr::uep
{
namespace
{

class modulator_block : public modulator, public draining_block
{
public:
    modulator_block(const scheme& description, const phy::waveform& form,
                    const phy::waveform_settings& settings, unsigned depth, double symbol_rate)
        : gr::block("modulator", one_stream(), one_stream()),
          d_announcer(new phy::announcer(form, settings, phy::peak_symbol(description))),
          d_kernel(std::unique_ptr<phy::waveform_transmitter>(d_announcer),
                   {static_cast<uint32_t>(description.frame_symbols()), 0, description.identity(),
                    depth}),
          d_symbol_rate(symbol_rate)
    {
        const size_t payload = description.frame_symbols();
        const double samples = settings.samples_per_symbol * form.frame_length(payload);
        set_relative_rate(samples / payload);
        d_tag_spacing = static_cast<uint64_t>(samples);
    }

    double level_db() const final { return d_kernel.level_db(); }
    void announce(const station& sender) final { d_announcer->announce(sender); }
    void tag_as_live() final { d_live = true; }
    unsigned interleaver_depth() const final { return d_kernel.interleaver_depth(); }

    // A new run, or unlock(), begins a new stream, which must not continue the old one's frame.
    bool start() final
    {
        if (nitems_read(0) == 0)
            d_kernel.finish();
        return true;
    }

private:
    void push(const gr_complex* in, size_t count) final { d_kernel.push(in, count); }
    void finish() final { d_kernel.finish(); }

    size_t pull(gr_complex* out, size_t room, uint64_t offset) final
    {
        const size_t count = d_kernel.pull(out, room);
        if (d_live && offset == 0 && count > 0)
            add_item_tag(0, 0, pmt::intern(live_tag), pmt::PMT_T);
        // The tags are repeated about once a frame, for a channel block that misses the start.
        for (uint64_t at = (offset + d_tag_spacing - 1) / d_tag_spacing * d_tag_spacing;
             at < offset + count; at += d_tag_spacing) {
            if (level_db() != phy::nominal_level_db)
                add_item_tag(0, at, keys().level_db, pmt::from_double(level_db()));
            if (d_symbol_rate > 0)
                add_item_tag(0, at, pmt::intern(symbol_rate_tag), pmt::from_double(d_symbol_rate));
        }
        return count;
    }

    phy::announcer* d_announcer; // owned by the framer
    phy::framer d_kernel;
    double d_symbol_rate;
    uint64_t d_tag_spacing;
    bool d_live = false;
};

} // namespace

modulator::sptr modulator::make(scheme::sptr description, double samples_per_symbol, double rolloff,
                                unsigned interleaver_depth, const std::string& waveform,
                                double symbol_rate)
{
    if (!description)
        throw std::invalid_argument("the modulator needs a scheme");
    if (!(symbol_rate >= 0 && std::isfinite(symbol_rate)))
        throw std::invalid_argument("the symbol rate must be a positive number, or 0 if unknown");
    return gnuradio::make_block_sptr<modulator_block>(
        *description, phy::find_waveform(waveform),
        phy::waveform_settings{samples_per_symbol, rolloff}, interleaver_depth, symbol_rate);
}

} // namespace gr::uep
