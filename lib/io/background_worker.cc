// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/background_worker.h"

#include <csignal>
#include <optional>

namespace gr::uep
{

constexpr size_t job_overhead = 128;

/// Returns why the job failed, if it did.
static std::optional<std::string> attempt(const std::function<void()>& job)
{
    try {
        job();
        return std::nullopt;
    } catch (const std::exception& failure) {
        return failure.what();
    }
}

background_worker::background_worker(size_t capacity)
    : d_capacity(capacity), d_thread([this] { run(); })
{
}

background_worker::~background_worker()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_wake.notify_one();
    d_thread.join();
}

void background_worker::post(size_t bytes, std::function<void()> job)
{
    {
        const std::lock_guard lock(d_mutex);
        if (!d_error.empty())
            return;
        d_jobs.emplace_back(bytes + job_overhead, std::move(job));
        d_queued += bytes + job_overhead;
    }
    d_wake.notify_one();
}

bool background_worker::has_waiting() const
{
    const std::lock_guard lock(d_mutex);
    return !d_jobs.empty();
}

std::string background_worker::error() const
{
    const std::lock_guard lock(d_mutex);
    return d_error;
}

void background_worker::run()
{
    // A closed pipe or a size limit must fail the write, not kill the program.
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    sigaddset(&signals, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);

    std::unique_lock lock(d_mutex);
    while (true) {
        d_wake.wait(lock, [this] { return d_closing || !d_jobs.empty(); });
        if (d_closing)
            return;
        const auto [bytes, job] = std::move(d_jobs.front());
        d_jobs.pop_front();
        lock.unlock();
        const std::optional<std::string> failure = attempt(job);
        lock.lock();
        if (failure) {
            d_error = *failure;
            d_jobs.clear();
            d_queued = 0;
            return;
        }
        d_queued -= bytes;
    }
}

} // namespace gr::uep
