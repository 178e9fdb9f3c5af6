// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/payload.h>

#include <atomic>
#include <mutex>
#include <utility>

namespace gr::uep
{

/// One value for each frame that a transmitter's block makes, for its log. The block adds nothing
/// before the first take(), and any thread may take.
template <typename Value>
class frame_history
{
public:
    /// The values since the last call.
    std::vector<Value> take()
    {
        const std::lock_guard lock(d_history_mutex);
        d_wanted = true;
        return std::exchange(d_values, {});
    }

    bool is_wanted() const { return d_wanted; }

    void add(Value value)
    {
        const std::lock_guard lock(d_history_mutex);
        d_values.push_back(std::move(value));
    }

private:
    std::mutex d_history_mutex;
    std::atomic<bool> d_wanted{false};
    std::vector<Value> d_values;
};

/// A base class of the modulator.
struct UEP_API frame_timer {
    virtual ~frame_timer() = default;
    frame_history<uint64_t> frame_starts; ///< how many samples had gone out when each frame began
};

/// A base class of the packet encoder.
struct UEP_API payload_counter {
    virtual ~payload_counter() = default;

    /// For each layer, its bytes_sent and bytes_dropped up to the end of each frame.
    frame_history<std::vector<std::pair<uint64_t, uint64_t>>> frame_counts;
};

} // namespace gr::uep
