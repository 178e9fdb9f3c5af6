// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/simulated_links.h"

#include "channel/channel_model.h"
#include "sim/known_channel.h"
#include "phy/any_receiver.h"
#include "phy/frame/framer.h"

#include <utility>

namespace gr::uep::phy
{
namespace
{

frame_header first_header(const scheme& description, const link_settings& settings)
{
    return {static_cast<uint32_t>(description.frame_symbols()), 0, description.identity(),
            settings.interleaver_depth};
}

class real_link final : public simulated_link
{
public:
    real_link(const scheme& description, const link_settings& settings, float n0, uint64_t seed)
        : d_size(description.frame_symbols()),
          d_framer(settings.form->make_transmitter(settings.shape, peak_symbol(description)),
                   first_header(description, settings)),
          d_channel(-10 * std::log10(n0), settings.shape.samples_per_symbol, settings.faults, seed,
                    d_framer.level_db()),
          d_receiver(make_any_receiver(settings.shape)), d_samples(8192)
    {
    }

    void send(const sample* symbols) override { d_framer.push(symbols, d_size); }

    void finish() override
    {
        d_framer.finish();
        d_ended = stage::framer;
    }

    std::optional<received_frame> next_frame() override
    {
        for (;;) {
            if (auto frame = d_receiver->next_frame())
                return frame;
            if (!advance())
                return std::nullopt;
        }
    }

private:
    enum class stage { none, framer, channel, receiver };

    /// Moves one batch of samples to its next stage. Later stages go first, so that a batch passes
    /// through all of them while it is in the cache.
    bool advance()
    {
        if (const size_t heard = d_channel.pull(d_samples.data(), d_samples.size())) {
            d_receiver->push(d_samples.data(), heard);
        } else if (const size_t sent = d_framer.pull(d_samples.data(), d_samples.size())) {
            d_channel.push(d_samples.data(), sent);
        } else if (d_ended == stage::framer) {
            d_channel.finish();
            d_ended = stage::channel;
        } else if (d_ended == stage::channel) {
            d_receiver->finish();
            d_ended = stage::receiver;
        } else {
            return false;
        }
        return true;
    }

    size_t d_size;
    framer d_framer;
    channel_model d_channel;
    std::unique_ptr<waveform_receiver> d_receiver;
    std::vector<sample> d_samples;
    stage d_ended = stage::none; // the last stage whose finish() has been called
};

class perfect_link final : public simulated_link
{
public:
    perfect_link(const scheme& description, const link_settings& settings, float n0, uint64_t seed)
        : d_header(first_header(description, settings)), d_size(d_header.payload_symbols), d_n0(n0),
          d_channel(settings.faults, 1.0 * d_size / settings.form->frame_length(d_size), seed),
          d_noise(seed), d_coded(d_size), d_heard(d_size), d_symbols(d_size), d_powers(d_size)
    {
        if (d_header.interleaver_depth > 0)
            d_interleaver.emplace(d_header.payload_symbols, d_header.interleaver_depth);
    }

    void send(const sample* symbols) override
    {
        split(symbols, d_coded.data(), d_size);
        d_frames_due = 1;
    }

    /// The interleaver is flushed with copies of the last frame, whose errors are not counted.
    void finish() override { d_frames_due = d_interleaver ? d_header.interleaver_depth - 1 : 0; }

    std::optional<received_frame> next_frame() override
    {
        if (d_frames_due == 0)
            return std::nullopt;
        d_frames_due--;
        if (d_interleaver)
            d_interleaver->step(d_coded.data(), d_heard.data());
        join((d_interleaver ? d_heard : d_coded).data(), d_symbols.data(), d_size);
        d_channel.next_powers(d_powers.data(), d_size);
        add_equalized_noise(d_noise, d_n0, d_symbols.data(), d_powers.data(), d_size);
        split(d_symbols.data(), d_heard.data(), d_size);
        return received_frame{
            std::exchange(d_header, d_header.next()), {}, d_heard.data(), d_n0, d_powers.data()};
    }

private:
    frame_header d_header;
    size_t d_size;
    float d_n0;
    known_channel d_channel;
    gaussian_noise d_noise;
    std::optional<interleaver> d_interleaver;
    size_t d_frames_due = 0;
    planar_buffer d_coded;
    planar_buffer d_heard;
    std::vector<sample> d_symbols;
    std::vector<float> d_powers;
};

} // namespace

std::unique_ptr<simulated_link>
make_real_link(const scheme& description, const link_settings& settings, float n0, uint64_t seed)
{
    return std::make_unique<real_link>(description, settings, n0, seed);
}

std::unique_ptr<simulated_link>
make_perfect_link(const scheme& description, const link_settings& settings, float n0, uint64_t seed)
{
    return std::make_unique<perfect_link>(description, settings, n0, seed);
}

} // namespace gr::uep::phy
