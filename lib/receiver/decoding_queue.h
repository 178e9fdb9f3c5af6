// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/thread_pool.h"
#include "modem/selective_decoder.h"

namespace gr::uep
{

/// Decodes frames on several threads, and gives them back in order, as one thread would.
///
/// A layer that looks hopeless is skipped, unless it `delivered` a packet in the frame before. That
/// is not yet known when frames overlap, so push() takes a guess and pop() the truth.
class decoding_queue
{
public:
    struct frame {
        observation seen{};
        std::vector<std::vector<uint8_t>> layers; ///< their bits; empty if not decoded
        uint32_t shed = 0;                        ///< the layers above the limit, unless hopeless
        double seconds = 0;                       ///< that its decoding took, by the clock
    };

    explicit decoding_queue(unsigned threads) : d_pool(threads) {}

    /// Whether enough wait to keep every thread busy.
    bool full() const;

    /// Takes the `symbols` of a whole frame, and leaves a used vector in their place. It decodes
    /// no layer above `limit`.
    void push(std::shared_ptr<selective_decoder> decoder, std::vector<std::complex<float>>& symbols,
              float n0, const float* reliabilities, uint32_t delivered, unsigned limit);

    /// Whether the oldest frame is decoded.
    bool has_result() const;

    /// Decodes a frame on the caller's thread, or else waits for the oldest. Returns has_result().
    bool work();

    /// The oldest frame, which must be decoded. It is valid until the next call.
    const frame& pop(uint32_t delivered);

private:
    struct job : frame {
        std::shared_ptr<selective_decoder> decoder;
        std::vector<std::complex<float>> symbols;
        std::vector<float> reliabilities;
        uint32_t hopeless = 0, allowed = 0, decoded = 0;
        std::future<void> done;

        uint32_t promising(uint32_t delivered) const { return ~hopeless | delivered; }
        void decode(uint32_t wanted);
    };

    std::deque<std::unique_ptr<job>> d_jobs;
    std::vector<std::unique_ptr<job>> d_spares;
    std::unique_ptr<job> d_given;
    size_t d_symbols = 0; // in all jobs
    thread_pool d_pool;   // last, so that its threads end before their jobs do
};

} // namespace gr::uep
