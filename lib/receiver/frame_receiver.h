// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/decoding_queue.h"
#include "receiver/delivery.h"
#include "receiver/known_schemes.h"
#include "receiver/load_shedder.h"
#include "receiver/monitors.h"
#include "receiver/scheme_tally.h"
#include "receiver/test_counter.h"

#include <array>

namespace gr::uep
{

/// The receiver from frames of equalised symbols to payloads. It needs no scheduler:
///
///     for each frame:
///         if (receiver.begin_frame(header))
///             receiver.submit(symbols, reliabilities);
///         while (receiver.full())
///             receiver.work();
///     receiver.finish();
///
/// It joins five parts. known_schemes finds the frame's scheme, load_shedder says how many layers
/// there is time for, decoding_queue decodes them on several threads, margin_meter measures their
/// margins, and delivery takes their packets. The test signal goes to test_counter instead, with no
/// layer skipped or shed. One thread feeds it, and any may call status().
class frame_receiver
{
public:
    /// What the synchronizer has learned of a frame.
    struct header {
        uint32_t scheme;  ///< its identity, or that of its test signal
        uint64_t counter; ///< rises by one with each frame sent
        size_t symbols;
        double n0;                                   ///< the noise variance
        std::optional<std::string> description = {}; ///< of the scheme, if it has been announced
        bool partial = false; ///< it is interleaved, and its start or its end on air was not heard
        bool new_transmission = false; ///< whatever its counter says, none was missed before it
    };

    /// `payloads` and `display` must outlive it. `threads` includes the caller's.
    frame_receiver(const std::vector<scheme::sptr>& schemes, delivery& payloads, unsigned threads,
                   frame_monitor* display = nullptr);

    known_schemes& schemes() { return d_schemes; }

    /// Sheds the upper layers while it cannot keep up with this many symbols a second.
    /// \throws std::invalid_argument unless the rate is positive and finite.
    void keep_pace(double symbol_rate);

    /// Names the waveform on air, from which keep_pace() knows how long a frame lasts.
    void set_waveform(std::string name) { d_waveform = std::move(name); }

    /// Says whether the synchronizer is locked. From a loss of lock until a frame is decoded again,
    /// no layer has any quality or margin.
    void set_locked(bool locked);

    /// Returns false, and counts the frame as unknown, if its scheme is not known or has frames of
    /// another length. A frame that was begun and never submitted is forgotten.
    bool begin_frame(const header& frame);

    /// Queues the frame that was begun. It takes `symbols`, and leaves a spare vector in their
    /// place. `reliabilities` is each symbol's channel state, as in `observation`, or null.
    void submit(std::vector<std::complex<float>>& symbols, const float* reliabilities);

    /// Whether enough frames are queued to keep every thread busy.
    bool full() const { return d_queue.full(); }

    /// Whether every frame that was submitted has been delivered.
    bool idle() const { return d_pending.empty(); }

    /// Whether work() would deliver a frame without decoding or waiting.
    bool has_decoded_frame() const { return d_queue.has_result(); }

    /// Decodes a frame or waits for another thread, and then delivers the oldest if it is decoded.
    /// Returns whether it delivered one.
    bool work();

    /// Delivers all frames that are queued.
    void finish();

    /// Completes the margins, which are otherwise measured a little with each frame. This takes
    /// time, and is for a transmission that has ended before they were known.
    void finish_margins();

    receive_status status() const;

private:
    struct pending_frame {
        std::shared_ptr<known_scheme> known;
        uint32_t identity;
        uint64_t counter;
        float n0;
        std::optional<test_frame> test = {}; // only in the test signal
        bool twin = false;                   // as in scheme_status
        bool partial = false, new_transmission = false;
        // By layer, as of this frame. The meter itself may have had later ones by its delivery.
        std::vector<double> margins_db = {}, thresholds_db = {};
    };

    void measure_margins(const float* reliabilities, size_t count);
    void submit_test(std::vector<std::complex<float>>& symbols, const float* reliabilities);
    void deliver_oldest();
    unsigned deliver_layers(const pending_frame& pending, const decoding_queue::frame& frame,
                            uint64_t missed);
    double air_time(size_t payload_symbols) const;

    known_schemes d_schemes;
    delivery& d_payloads;
    frame_monitor* d_display;
    decoding_queue d_queue;
    load_shedder d_shedder;
    double d_symbol_rate = 0; // 0 unless it keeps pace
    std::string d_waveform;

    pending_frame d_begun{};
    std::deque<pending_frame> d_pending; // in the order of d_queue
    uint64_t d_next_counter = 0;
    std::shared_ptr<known_scheme> d_metered; // the scheme of the last frame submitted
    uint64_t d_metered_counter = 0;
    bool d_locked = true;
    std::optional<test_reference> d_test_reference; // of the last test signal

    // Written only by the feeding thread, which holds the mutex to do so.
    mutable std::mutex d_mutex;
    receive_status d_status;
    uint64_t d_esn0_estimates = 0; // in d_status.esn0_db, which is of unknown schemes' frames
    scheme_tally d_tally;
    bool d_on_known_scheme = true; // as of the last frame that was begun
    bool d_signal_present = false;
    size_t d_layers = 0; // of the last scheme decoded
    test_counter d_test_counts;
    std::vector<double> d_margins, d_thresholds; // by layer of the last scheme decoded
    uint32_t d_shed = 0;                         // the layers shed in the last frame
    std::array<uint64_t, scheme::max_layers> d_frames_shed{};
};

} // namespace gr::uep
