// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/channel.h>

#include "blocks/draining_block.h"
#include "blocks/frame_tags.h"
#include "channel/channel_model.h"
#include "channel/settings.h"
#include "phy/frame/waveform.h"

#include <gnuradio/uep/modulator.h>

#include <mutex>
#include <utility>

namespace gr::uep
{
namespace
{

constexpr double greatest_level_db = 150;

/// Where the symbol rate in use came from.
enum class rate_source { assumed, signal, user };

bool gives_symbol_rate(const impairments& faults)
{
    return faults.symbol_rate_is_given || faults.symbol_rate != impairments().symbol_rate;
}

class channel_block : public channel, public draining_block
{
public:
    channel_block(double esn0_db, double samples_per_symbol, const impairments& faults,
                  uint64_t seed)
        : gr::block("channel", one_stream(), one_stream()),
          d_kernel(esn0_db, samples_per_symbol, faults, seed, phy::nominal_level_db),
          d_rate_source(gives_symbol_rate(faults) ? rate_source::user : rate_source::assumed),
          d_rate_matters(depends_on_symbol_rate(faults))
    {
    }

    void set_esn0_db(double esn0_db) final { d_kernel.set_esn0_db(esn0_db); }
    double esn0_db() const final { return d_kernel.esn0_db(); }

    void set_impairments(const impairments& faults) final
    {
        const std::lock_guard lock(d_mutex);
        if (gives_symbol_rate(faults))
            apply(faults, faults.symbol_rate, rate_source::user);
        else
            apply(faults, symbol_rate(),
                  d_rate_source == rate_source::user ? rate_source::assumed : d_rate_source);
    }

    // After a new start, or unlock(), the samples may come from another modulator.
    bool start() final
    {
        const std::lock_guard lock(d_mutex);
        if (nitems_read(0) == 0) {
            d_kernel.set_input_level_db(phy::nominal_level_db);
            if (d_rate_source == rate_source::signal)
                d_rate_source = rate_source::assumed;
        }
        return true;
    }

private:
    double symbol_rate() const { return d_kernel.faults().symbol_rate; }

    void apply(impairments faults, double rate, rate_source source)
    {
        faults.symbol_rate = rate;
        d_kernel.set_impairments(faults);
        d_rate_source = source;
        d_rate_matters = depends_on_symbol_rate(faults);
    }

    // A tag takes effect at its own sample, so that the output does not depend on the scheduler.
    void push(const gr_complex* in, size_t count) final
    {
        get_tags_in_range(d_tags, 0, push_offset(), push_offset() + count);
        const std::lock_guard lock(d_mutex);
        size_t done = 0;
        for (const gr::tag_t& tag : d_tags) {
            const size_t before = tag.offset - push_offset();
            push_samples(in + done, before - done);
            done = before;
            const auto level_db = number_in(tag, keys().level_db);
            if (level_db && std::abs(*level_db) <= greatest_level_db)
                d_kernel.set_input_level_db(*level_db);
            if (const auto rate = number_in(tag, d_symbol_rate_key))
                take_signal_rate(*rate);
        }
        push_samples(in + done, count - done);
    }

    void push_samples(const gr_complex* in, size_t count)
    {
        if (count == 0)
            return;
        if (d_rate_source == rate_source::assumed && d_rate_matters && !d_warned_of_conflict &&
            !std::exchange(d_warned_of_assumption, true))
            d_logger->warn("assuming {:.10g} symbols a second for the settings in microseconds and "
                           "hertz; give the transmitter or the channel a symbol rate",
                           symbol_rate());
        d_kernel.push(in, count);
    }

    /// Only the first rate counts, since a sum of several signals may carry different ones.
    void take_signal_rate(double rate)
    {
        std::string reason;
        if (d_rate_source == rate_source::assumed) {
            try {
                apply(d_kernel.faults(), rate, rate_source::signal);
                if (d_warned_of_assumption)
                    d_logger->warn("now using the signal's rate, {:.10g} symbols a second", rate);
            } catch (const std::invalid_argument& error) {
                reason = std::string(", because at the signal's rate ") + error.what();
            }
        }
        if (d_rate_matters && !(std::abs(rate / symbol_rate() - 1) < 1e-6) &&
            !std::exchange(d_warned_of_conflict, true))
            d_logger->warn("the signal has {:.10g} symbols a second, but the channel uses {:.10g} "
                           "for its settings in microseconds and hertz{}",
                           rate, symbol_rate(), reason);
    }

    void finish() final
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.finish();
    }

    size_t pull(gr_complex* out, size_t room, uint64_t) final { return d_kernel.pull(out, room); }

    std::mutex d_mutex; // set_impairments() is called from other threads
    channel_model d_kernel;
    rate_source d_rate_source;
    bool d_rate_matters;
    bool d_warned_of_assumption = false;
    bool d_warned_of_conflict = false;
    const pmt::pmt_t d_symbol_rate_key = pmt::intern(modulator::symbol_rate_tag);
    std::vector<gr::tag_t> d_tags;
};

} // namespace

channel::sptr channel::make(double esn0_db, double samples_per_symbol, const impairments& faults,
                            uint64_t seed)
{
    return gnuradio::make_block_sptr<channel_block>(esn0_db, samples_per_symbol, faults, seed);
}

} // namespace gr::uep
