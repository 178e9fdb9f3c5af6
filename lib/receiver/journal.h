// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/announcer.h"

#include <gnuradio/uep/payload.h>

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>

namespace gr::uep
{

/// Everything that happens in a receiver, frame by frame and in the order of the samples. Python
/// sums it up as a log, in python/uep/blocks/intervals.py.
///
/// The synchronizer and the decoder run on different threads, at whatever pace the scheduler gives
/// them. Two rules make the entries independent of that:
///
/// - The samples are cut into steps of a fixed length. The synchronizer finishes one step before it
///   takes any of the next, and an entry is dated by the step in which it arose.
/// - A frame's entry, and all after it, are held back until the decoder has added its counts.
///
/// It records nothing until it is opened. Any thread may call it, and none waits for the reader.
class UEP_API journal
{
public:
    using figures = std::vector<std::pair<const char*, double>>; ///< by name; NaN is unknown

    struct entry {
        std::string kind;
        figures numbers = {};
        std::vector<std::pair<const char*, std::string>> texts = {};
        std::vector<figures> layers = {}, echoes = {};
        uint64_t sample = 0;                 ///< the first of its step
        double clock = 0;                    ///< the computer's time then, in seconds since 1970
        std::optional<uint64_t> awaits = {}; ///< the frame whose counts are still to come
    };

    /// Must see to it that take() is called until it gives nothing, and must itself return at once.
    using alarm = std::function<void()>;

    /// An entry `tick` comes after each `steps` steps of `step` samples. `wait` is called at the
    /// end of a run, and returns when the reader has taken everything.
    void open(double step, unsigned steps, alarm wake, std::function<void()> wait);
    bool is_open() const { return d_open; }

    /// The entries that are ready, oldest first.
    std::vector<entry> take();

    /// The synchronizer and the decoder each call these at the start and the end of a run.
    void start();
    void stop();

    /// How many of the next `count` samples belong to one step. The caller must take just those.
    size_t advance(size_t count);

    /// A stream tag's number, on the first sample of the last advance().
    void note_tag(const std::string& key, double value);

    /// Notes whatever has changed.
    void note_state(const phy::lock_status& lock, const std::optional<phy::heard_station>& station);

    /// A frame that goes to the decoder. `id` must rise from one frame to the next.
    void note_frame(uint64_t id, const phy::received_frame& frame);

    /// The frame's counts are the difference between the decoder's status before and after it.
    void note_decoded(uint64_t id, const receive_status& before, const receive_status& after);
    void note_unknown_scheme(uint64_t id, uint32_t identity);

    /// For a frame that was being decoded while the journal was opened.
    void forget_frame(uint64_t id);

    void note_file(unsigned layer, const std::string& path);

private:
    void add(entry fresh);
    void release();
    std::deque<entry>::iterator awaiting(uint64_t id);

    std::atomic<bool> d_open{false};
    std::mutex d_mutex;
    double d_step = 0;
    unsigned d_steps = 0;
    alarm d_wake;
    std::function<void()> d_wait;

    unsigned d_running = 0; // blocks
    bool d_begun = false;   // this run has its entry `start`
    uint64_t d_samples = 0, d_tagged_sample = 0, d_step_start = 0, d_step_end = 0;
    uint64_t d_step_number = 0; // of the step that ends at d_step_end
    phy::lock_status d_lock;
    std::string d_callsign, d_text;

    std::deque<entry> d_held;
    std::vector<entry> d_ready;
    bool d_reading = false; // the reader has been woken, and has not yet found nothing
};

/// A base class of the synchronizer and the decoder, which share one journal.
struct UEP_API journal_keeper {
    virtual ~journal_keeper() = default;
    std::shared_ptr<journal> events = std::make_shared<journal>();
};

} // namespace gr::uep
