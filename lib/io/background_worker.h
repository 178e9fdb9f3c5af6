// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

namespace gr::uep
{

/// Runs jobs in order on its own thread, so that a slow disk or pipe does not stall the radio.
/// Once a job has thrown, no more are run, and error() says why. The destructor abandons the jobs
/// that have not begun.
class background_worker
{
public:
    explicit background_worker(size_t capacity);
    ~background_worker();

    /// Accepts a job even while full(), so the caller must check that first. `bytes` is the memory
    /// that a job holds.
    void post(size_t bytes, std::function<void()> job);

    bool full() const { return d_queued >= d_capacity; }
    bool idle() const { return d_queued == 0; }
    bool has_waiting() const; ///< whether jobs wait behind the one that is running
    std::string error() const;

    /// A job that waits must give up once this is true.
    bool closing() const { return d_closing; }

private:
    void run();

    const size_t d_capacity;
    mutable std::mutex d_mutex;
    std::condition_variable d_wake;
    std::deque<std::pair<size_t, std::function<void()>>> d_jobs;
    std::atomic<size_t> d_queued{0};
    std::atomic<bool> d_closing{false};
    std::string d_error;
    std::thread d_thread;
};

} // namespace gr::uep
