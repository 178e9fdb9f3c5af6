// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::uep
{

/// The number in `UEP_THREADS`, or else that of the processors this process may use, up to 8.
/// \throws std::invalid_argument if that is not a number from 1 to 64.
unsigned decoding_threads();

/// Shares jobs between the thread that owns it and others, which start when first needed. A lone
/// job is left for the owner, so a light load wakes no thread and adds no delay.
class thread_pool
{
public:
    /// `threads` includes the owner's thread.
    explicit thread_pool(unsigned threads) : d_threads(threads) {}

    /// Waits for the jobs that have begun, and abandons the rest.
    ~thread_pool();

    unsigned threads() const { return d_threads; }

    /// Jobs begin in the order in which they came.
    std::future<void> submit(std::packaged_task<void()> job);

    /// Runs the next job on the caller's thread. False if all have begun.
    bool run_one();

private:
    void serve();

    const unsigned d_threads;
    std::mutex d_mutex;
    std::condition_variable d_wake;
    std::deque<std::packaged_task<void()>> d_jobs;
    size_t d_asleep = 0;
    bool d_closing = false;
    std::vector<std::thread> d_workers;
};

} // namespace gr::uep
