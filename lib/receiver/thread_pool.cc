// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/thread_pool.h"

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string>

namespace gr::uep
{

unsigned decoding_threads()
{
    if (const char* text = std::getenv("UEP_THREADS"); text && *text) {
        char* end = nullptr;
        const long count = std::strtol(text, &end, 10);
        if (*end || count < 1 || count > 64)
            throw std::invalid_argument("UEP_THREADS must be a number from 1 to 64");
        return unsigned(count);
    }
    cpu_set_t allowed;
    const int count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                          ? CPU_COUNT(&allowed)
                          : int(std::thread::hardware_concurrency());
    // One synchronizer cannot keep more than 8 threads busy.
    return unsigned(std::clamp(count, 1, 8));
}

thread_pool::~thread_pool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_wake.notify_all();
    for (std::thread& worker : d_workers)
        worker.join();
}

std::future<void> thread_pool::submit(std::packaged_task<void()> job)
{
    std::future<void> done = job.get_future();
    std::unique_lock lock(d_mutex);
    d_jobs.push_back(std::move(job));
    if (d_jobs.size() > 1) {
        if (d_jobs.size() - 1 > d_asleep && d_workers.size() + 1 < d_threads)
            d_workers.emplace_back(&thread_pool::serve, this);
        lock.unlock();
        d_wake.notify_one();
    }
    return done;
}

bool thread_pool::run_one()
{
    std::unique_lock lock(d_mutex);
    if (d_jobs.empty())
        return false;
    std::packaged_task<void()> job = std::move(d_jobs.front());
    d_jobs.pop_front();
    lock.unlock();
    job();
    return true;
}

void thread_pool::serve()
{
    for (;;) {
        {
            std::unique_lock lock(d_mutex);
            d_asleep++;
            d_wake.wait(lock, [this] { return d_closing || !d_jobs.empty(); });
            d_asleep--;
            if (d_closing)
                return;
        }
        run_one();
    }
}

} // namespace gr::uep
