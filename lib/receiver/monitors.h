// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <atomic>
#include <mutex>

// What the receiver's blocks show to a display. A block makes a new snapshot only after the
// last one has been taken, so a display that is slow, frozen or absent costs it nothing.
namespace gr::uep
{

/// Hands snapshots from a block's thread to any other. Neither waits for the other's work.
template <typename Snapshot>
class snapshot_exchange
{
public:
    bool wanted() const { return d_wanted; }

    void put(Snapshot snapshot)
    {
        auto made = std::make_shared<const Snapshot>(std::move(snapshot));
        const std::lock_guard lock(d_mutex);
        d_latest.swap(made);
        d_wanted = false;
    }

    /// The latest, or null before the first. It also asks for another.
    std::shared_ptr<const Snapshot> take()
    {
        const std::lock_guard lock(d_mutex);
        d_wanted = true;
        return d_latest;
    }

private:
    std::mutex d_mutex;
    std::atomic<bool> d_wanted{true};
    std::shared_ptr<const Snapshot> d_latest;
};

/// A base class of the synchronizer. It keeps a run of input samples, for a spectrum display.
class UEP_API sample_monitor
{
public:
    using samples = std::vector<std::complex<float>>;
    static constexpr size_t run_length = 16384;

    /// Consecutive samples, or none before the first run is whole. Any thread may ask.
    samples latest_samples();

protected:
    void show_samples(const std::complex<float>* input, size_t count);

private:
    samples d_run;
    snapshot_exchange<samples> d_exchange;
};

/// Equalised symbols, and what the decoder made of them.
struct decided_symbols {
    std::vector<std::complex<float>> symbols;

    /// For each symbol, the label bits of the levels that carry layer 1, after decoding. It is -1
    /// if the symbol's slot has no such level, or the level was not decoded.
    std::vector<int> decisions;
};

/// A base class of the frame decoder. It keeps the start of a frame, for a constellation display.
class UEP_API frame_monitor
{
public:
    static constexpr size_t most_symbols = 2048;

    /// Erased symbols are left out, and it is empty before the first frame. The caller's thread
    /// encodes the decoded bits again to find the decisions.
    decided_symbols latest_symbols();

    /// For the receiver's thread: takes a frame's symbols and its decoded layers.
    void show_frame(const scheme::sptr& description, const std::complex<float>* symbols,
                    const float* reliabilities, const std::vector<std::vector<uint8_t>>& layers);

private:
    struct whole_periods {
        scheme::sptr description;
        std::vector<std::complex<float>> symbols;
        std::vector<float> reliabilities;         // empty if all are 1
        std::vector<std::vector<uint8_t>> layers; // empty if skipped
    };

    snapshot_exchange<whole_periods> d_exchange;
};

} // namespace gr::uep
