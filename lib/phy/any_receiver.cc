// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/any_receiver.h"

#include "phy/dsp/carrier_follower.h"
#include "phy/dsp/channel_filter.h"
#include "phy/dsp/sample_store.h"
#include "phy/waveforms.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

// Which receivers get the samples is decided at this fixed interval, in symbol periods, so that the
// result does not depend on how the input is cut into calls.
constexpr double interval_symbols = 16384;

class any_receiver final : public waveform_receiver
{
public:
    explicit any_receiver(const waveform_settings& settings)
        : d_follower(settings.samples_per_symbol),
          d_decimator(decimator_for(settings.samples_per_symbol, pulse(settings.rolloff))),
          d_filter(d_decimator.ratio(),
                   [this](const sample* in, size_t count) { accept(in, count); })
    {
        // The modes of one waveform share a receiver.
        const waveform* last = nullptr;
        for (const waveform& form : waveforms()) {
            if (!last || form.make_receiver != last->make_receiver)
                d_receivers.push_back(form.make_receiver({d_decimator.ratio(), settings.rolloff}));
            last = &form;
        }
        d_interval = d_left = static_cast<size_t>(interval_symbols * d_decimator.ratio());
    }

    void push(const sample* samples, size_t count) override
    {
        d_follower.set_locked(d_receivers[d_current]->lock().locked);
        const auto [kept, size] = d_decimator.push(d_follower.shift(samples, count), count);
        d_filter.push(kept, size);
        d_finished = false;
    }

    void finish() override
    {
        d_filter.finish();
        d_finished = true;
    }

    std::optional<received_frame> next_frame() override
    {
        for (;;) {
            if (auto frame = poll_receivers())
                return frame;
            if (d_left == 0) {
                d_exclusive = d_receivers[d_current]->lock().locked;
                d_left = d_interval;
            }
            if (d_waiting.empty())
                return {};
            d_used += distribute(&d_waiting[d_used], d_waiting.size() - d_used);
            if (d_used == d_waiting.size()) {
                d_waiting.clear();
                d_used = 0;
            }
        }
    }

    lock_status lock() const override
    {
        lock_status all;
        all.locked = d_receivers[d_current]->lock().locked;
        for (size_t i = 0; i < d_receivers.size(); i++) {
            const lock_status one = d_receivers[i]->lock();
            all.losses += one.losses;
            if (listens(i))
                all.unsupported_version =
                    std::max(all.unsupported_version, one.unsupported_version);
        }
        return all;
    }

private:
    bool listens(size_t index) const { return !d_exclusive || index == d_current; }

    void accept(const sample* samples, size_t count)
    {
        const size_t given = d_waiting.empty() ? distribute(samples, count) : 0;
        d_waiting.insert(d_waiting.end(), samples + given, samples + count);
    }

    size_t distribute(const sample* samples, size_t count)
    {
        count = std::min(count, d_left);
        for (size_t i = 0; i < d_receivers.size(); i++)
            if (listens(i))
                d_receivers[i]->push(samples, count);
        d_left -= count;
        return count;
    }

    std::optional<received_frame> poll_receivers()
    {
        for (size_t attempt = 0; attempt < d_receivers.size(); attempt++) {
            const size_t index = (d_current + attempt) % d_receivers.size();
            if (!listens(index))
                continue;
            if (d_finished && d_waiting.empty())
                d_receivers[index]->finish();
            while (auto frame = d_receivers[index]->next_frame()) {
                // Do not switch to a receiver for a frame whose header it only predicted: it may
                // have mistaken the new waveform for its own payload.
                if (index == d_current || !frame->header_lost) {
                    d_current = index;
                    double& offset = frame->statistics.carrier_offset;
                    offset = d_follower.follow(offset);
                    return frame;
                }
            }
        }
        return {};
    }

    carrier_follower d_follower;
    decimator d_decimator;
    channel_filter d_filter;
    std::vector<std::unique_ptr<waveform_receiver>> d_receivers;
    size_t d_current = 0;     // the receiver that gave the last frame
    bool d_exclusive = false; // it is locked, and alone gets the samples
    size_t d_interval;
    size_t d_left;                 // samples left in this interval
    std::vector<sample> d_waiting; // held back for a later interval
    size_t d_used = 0;
    bool d_finished = false;
};

} // namespace

std::unique_ptr<waveform_receiver> make_any_receiver(const waveform_settings& settings)
{
    return std::make_unique<any_receiver>(settings);
}

} // namespace gr::uep::phy
