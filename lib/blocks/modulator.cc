// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/modulator.h>

#include "blocks/draining_block.h"
#include "blocks/frame_history.h"
#include "blocks/frame_tags.h"
#include "blocks/test_modulator.h"
#include "phy/frame/announcer.h"
#include "phy/frame/framer.h"
#include "phy/frame/test_pattern.h"
#include "phy/waveforms.h"

#include <atomic>

namespace gr::uep
{
namespace
{

class modulator_block : public modulator,
                        public draining_block,
                        public test_modulator,
                        public frame_timer
{
public:
    modulator_block(const scheme::sptr& description, const phy::waveform& form,
                    const phy::waveform_settings& settings, unsigned depth, double symbol_rate)
        : gr::block("modulator", one_stream(), one_stream()), d_scheme(description),
          d_announcer(new phy::announcer(form, settings, phy::peak_symbol(*description))),
          d_kernel(std::unique_ptr<phy::waveform_transmitter>(d_announcer),
                   {static_cast<uint32_t>(description->frame_symbols()), 0, description->identity(),
                    depth}),
          d_symbol_rate(symbol_rate)
    {
        const size_t payload = description->frame_symbols();
        const double samples = settings.samples_per_symbol * form.frame_length(payload);
        set_relative_rate(samples / payload);
        d_tag_spacing = static_cast<uint64_t>(samples);
    }

    double level_db() const final { return d_kernel.level_db(); }
    void announce(const station& sender) final { d_announcer->announce(sender); }
    void tag_as_live() final { d_live = true; }
    unsigned interleaver_depth() const final { return d_kernel.interleaver_depth(); }

    void send_test_signal(level_sweep sweep) final
    {
        d_kernel.set_scheme_identity(phy::test_identity(d_scheme->identity()));
        d_pattern.emplace(d_scheme);
        d_sweep = std::move(sweep);
    }

    uint64_t test_frames() const final { return d_test_frames; }

    // A new run, or unlock(), begins a new stream, which must not continue the old one's frame.
    bool start() final
    {
        if (nitems_read(0) == 0)
            d_kernel.finish();
        return true;
    }

private:
    size_t begin_push(size_t count) final
    {
        if (!frame_starts.is_wanted())
            return count;
        const size_t place = push_offset() % d_scheme->frame_symbols();
        if (place == 0)
            frame_starts.add(d_samples_given);
        return std::min(count, d_scheme->frame_symbols() - place);
    }

    void push(const gr_complex* in, size_t count) final
    {
        if (!d_pattern)
            return d_kernel.push(in, count);
        d_test_symbols += count;
        while (d_test_frames < d_test_symbols / d_scheme->frame_symbols())
            push_test_frame(d_test_frames++);
    }

    void push_test_frame(uint64_t number)
    {
        const uint64_t place = number % d_sweep.step_frames;
        if (place == 0) {
            const size_t step = number / d_sweep.step_frames % d_sweep.amplitudes.size();
            d_amplitude = d_sweep.amplitudes[step];
            if (d_sweep.on_step)
                d_sweep.on_step(step);
        }
        d_pattern->make(d_kernel.prepare_frame());
        std::vector<gr_complex>& symbols = d_pattern->symbols();
        if (place < d_sweep.first_counted || place >= d_sweep.end_counted)
            phy::negate(symbols);
        d_kernel.push(symbols.data(), symbols.size());
    }

    void finish() final { d_kernel.finish(); }

    size_t pull(gr_complex* out, size_t room, uint64_t offset) final
    {
        const size_t count = d_kernel.pull(out, room);
        d_samples_given = offset + count;
        if (d_amplitude != 1)
            for (size_t i = 0; i < count; i++)
                out[i] *= d_amplitude;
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

    scheme::sptr d_scheme;
    phy::announcer* d_announcer; // owned by the framer
    phy::framer d_kernel;
    double d_symbol_rate;
    uint64_t d_tag_spacing;
    bool d_live = false;
    uint64_t d_samples_given = 0;

    std::optional<phy::test_pattern> d_pattern; // only for the test signal
    level_sweep d_sweep;
    uint64_t d_test_symbols = 0; // of input
    std::atomic<uint64_t> d_test_frames{0};
    float d_amplitude = 1;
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
        description, phy::find_waveform(waveform),
        phy::waveform_settings{samples_per_symbol, rolloff}, interleaver_depth, symbol_rate);
}

} // namespace gr::uep
