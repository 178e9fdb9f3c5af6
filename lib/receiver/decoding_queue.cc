// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/decoding_queue.h"

#include <chrono>

namespace gr::uep
{
namespace
{

// The most symbols in the queue. Anyone can announce a scheme with huge frames, and each frame in
// progress needs a decoder of its own, so this bounds the memory.
constexpr size_t most_symbols = size_t{1} << 20;

} // namespace

void decoding_queue::job::decode(uint32_t wanted)
{
    const auto start = std::chrono::steady_clock::now();
    decoder->decode(seen, wanted, layers);
    decoded = wanted;
    seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

bool decoding_queue::full() const
{
    return d_jobs.size() >= 3 * d_pool.threads() - 2 || d_symbols >= most_symbols;
}

void decoding_queue::push(std::shared_ptr<selective_decoder> decoder,
                          std::vector<std::complex<float>>& symbols, float n0,
                          const float* reliabilities, uint32_t delivered, unsigned limit)
{
    if (d_spares.empty())
        d_spares.push_back(std::make_unique<job>());
    job& next = *d_jobs.emplace_back(std::move(d_spares.back()));
    d_spares.pop_back();

    next.symbols.swap(symbols);
    const size_t count = next.symbols.size();
    d_symbols += count;
    next.reliabilities.assign(reliabilities, reliabilities ? reliabilities + count : nullptr);
    next.seen = {next.symbols.data(), count, n0, nullptr,
                 reliabilities ? next.reliabilities.data() : nullptr};
    next.decoder = std::move(decoder);
    next.hopeless = next.decoder->hopeless(next.seen);
    next.allowed = (1u << limit) - 1;
    const uint32_t wanted = next.promising(delivered) & next.allowed;
    next.done = d_pool.submit(std::packaged_task<void()>([&next, wanted] { next.decode(wanted); }));
}

bool decoding_queue::has_result() const
{
    return !d_jobs.empty() &&
           d_jobs.front()->done.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

bool decoding_queue::work()
{
    if (!d_jobs.empty() && !has_result() && !d_pool.run_one())
        d_jobs.front()->done.wait();
    return has_result();
}

const decoding_queue::frame& decoding_queue::pop(uint32_t delivered)
{
    if (d_given) {
        d_given->decoder.reset();
        d_spares.push_back(std::move(d_given));
    }
    d_given = std::move(d_jobs.front());
    d_jobs.pop_front();
    job& oldest = *d_given;
    d_symbols -= oldest.seen.count;
    oldest.done.get();

    const uint32_t promising = oldest.promising(delivered) & ((1u << oldest.layers.size()) - 1);
    const uint32_t wanted = promising & oldest.allowed;
    if (wanted & ~oldest.decoded)
        oldest.decode(wanted);
    for (size_t i = 0; i < oldest.layers.size(); i++)
        if (!(wanted >> i & 1))
            oldest.layers[i].clear();
    oldest.shed = promising & ~wanted;
    return oldest;
}

} // namespace gr::uep
