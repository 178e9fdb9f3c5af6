// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/parallel_stages.h"

#include "modem/labels.h"

#include <stdexcept>

namespace gr::uep
{

parallel_stages::parallel_stages(scheme::sptr description, metric kind)
    : d_scheme(std::move(description))
{
    const auto& levels = d_scheme->slots()[0].levels;
    if (levels.size() < 2 || levels[1].given & 1)
        throw std::invalid_argument("the scheme has no second level independent of its first");
    for (size_t level = 0; level < 2; level++)
        d_branches.push_back(
            {single_stage(d_scheme, level, 0, kind), levels[level].component->make_decoder(), {}});
    d_worker = std::thread(&parallel_stages::serve, this);
}

parallel_stages::~parallel_stages()
{
    {
        const std::lock_guard lock(d_mutex);
        d_stopping = true;
    }
    d_wake.notify_one();
    d_worker.join();
}

void parallel_stages::serve()
{
    for (;;) {
        std::unique_lock lock(d_mutex);
        d_wake.wait(lock, [this] { return d_stopping || d_task.valid(); });
        if (d_stopping)
            return;
        auto task = std::move(d_task);
        lock.unlock();
        task();
    }
}

void parallel_stages::decode(const std::complex<float>* symbols, size_t periods, float n0,
                             uint8_t* const* info, uint8_t* const* words,
                             const float* reliabilities)
{
    const size_t count = periods * d_scheme->period();
    for (branch& each : d_branches)
        each.llrs.resize(std::max(each.llrs.size(), count * each.demapping.values_per_symbol()));
    const auto run = [=](size_t level) {
        branch& own = d_branches[level];
        own.demapping.demap(symbols, nullptr, count, n0, own.llrs.data(), reliabilities);
        own.component->decode(own.llrs.data(), info[level], words[level],
                              periods * words_per_period(d_scheme->slots()[0], level));
    };

    std::future<void> second;
    {
        const std::lock_guard lock(d_mutex);
        d_task = std::packaged_task<void()>([run] { run(1); });
        second = d_task.get_future();
    }
    d_wake.notify_one();
    run(0);
    second.get();
}

} // namespace gr::uep
