// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include "io/detached_job.h"

#include <mutex>

namespace gr::uep::python
{

/// A Python callable that any C++ thread may call. This is the only way from C++ to Python.
///
/// A flowgraph's threads must never take the GIL: when Python drops a running flowgraph, it holds
/// the GIL while it waits for them to end. So each call runs on a short-lived thread of its own,
/// and the caller gets a future, which it can abandon. No thread exists between calls, so a forked
/// child needs no setup. At exit, Python waits for the calls in progress, and later ones fail.
///
/// Copies share the callable, and keep it alive. They may be destroyed on any thread.
class python_callback
{
public:
    explicit python_callback(py::object callable);

    /// Runs `job(callable)` with the GIL held, and never two jobs of one callback at once. The job
    /// converts the arguments and the result:
    ///
    ///     callback.start([=](py::handle square) { return square(x).cast<double>(); })
    ///
    /// It must own what it captures, since it may outlive the caller. Neither its captures nor its
    /// result may hold a Python object. The future throws a Python exception as a
    /// std::runtime_error whose message is the exception's repr().
    template <typename Job, typename Result = std::invoke_result_t<Job, py::handle>>
    std::future<Result> start(Job job) const
    {
        return run_detached<Result>([target = d_target, job = std::move(job)] {
            const std::lock_guard one_at_a_time(target->mutex);
            const interpreter_lock lock;
            try {
                return job(target->callable);
            } catch (const py::error_already_set& error) {
                throw std::runtime_error(describe(error));
            }
        });
    }

    /// Waits for a call for as long as Python keeps running. Returns false, and leaves the call to
    /// finish later, once some thread has held the GIL for 3 s without a break, since that thread
    /// may be waiting for the caller.
    template <typename Result>
    static bool wait(const std::future<Result>& call)
    {
        while (call.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready)
            if (interpreter_is_blocked())
                return false;
        return true;
    }

private:
    struct shared_callable {
        py::handle callable;
        std::mutex mutex;
    };

    /// Holds the GIL, and delays Python's exit. \throws std::runtime_error if the exit has begun.
    class interpreter_lock
    {
    public:
        interpreter_lock();
        interpreter_lock(const interpreter_lock&) = delete;
        ~interpreter_lock();

    private:
        std::optional<py::gil_scoped_acquire> d_gil;
    };

    static std::string describe(const py::error_already_set& error);
    static bool interpreter_is_blocked();
    static void release(shared_callable* target);

    std::shared_ptr<shared_callable> d_target;
};

} // namespace gr::uep::python
