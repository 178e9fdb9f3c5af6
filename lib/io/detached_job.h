// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <functional>
#include <future>
#include <thread>

namespace gr::uep
{

/// Runs `job` on a new thread, which ends with it. Unlike that of std::async, the future may be
/// dropped without waiting for the job.
template <typename Result>
UEP_API std::future<Result> run_detached(std::function<Result()> job)
{
    std::packaged_task<Result()> task(std::move(job));
    std::future<Result> result = task.get_future();
    std::thread(std::move(task)).detach();
    return result;
}

// Compiled in the library and not in the bindings, so that ThreadSanitizer sees a scheme pass from
// the thread that built it to the thread that uses it.
extern template std::future<scheme::sptr> run_detached(std::function<scheme::sptr()>);

} // namespace gr::uep
