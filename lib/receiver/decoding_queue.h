// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/thread_pool.h"
#include "modem/selective_decoder.h"

namespace gr::uep
{

/// Decodes frames on several threads, and gives them back in order, with the same bits as one
/// thread would. In a set of layers, bit i stands for layer i + 1.
///
/// A layer that looks too weak to decode is skipped, unless it `delivered` a good packet in the
/// frame before. That frame may still be in the queue at push(), which therefore takes a guess.
/// pop() takes the true set, and decodes again if the guess left a layer out.
class decoding_queue
{
public:
    struct frame {
        observation seen{};
        std::vector<std::vector<uint8_t>> layers; ///< their bits; empty if not decoded
        uint32_t shed = 0;                        ///< layers left out only because of the limit
        double seconds = 0;                       ///< the wall-clock time of its decoding
    };

    explicit decoding_queue(unsigned threads) : d_pool(threads) {}

    /// Whether enough frames wait to keep every thread busy.
    bool full() const;

    /// Takes the `symbols` of a whole frame, and leaves a spare vector in their place. No layer
    /// above `limit` will be decoded.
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
