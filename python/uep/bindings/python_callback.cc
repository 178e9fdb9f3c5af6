// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_callback.h"

#include <pthread.h>

#include <atomic>

namespace gr::uep::python
{
namespace
{

using probe_clock = std::chrono::steady_clock;
constexpr probe_clock::time_point no_probe{};

std::atomic<bool> python_is_exiting{false};
std::atomic<int> calls_in_progress{0};
std::atomic<probe_clock::time_point> probe_started{no_probe};

/// After this, no thread of ours may take the GIL: Python would kill it in the middle of C++ code.
void finish_calls_at_exit()
{
    python_is_exiting = true;
    while (calls_in_progress > 0) {
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        const py::gil_scoped_release released;
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
}

/// A forked child has none of its parent's other threads.
void forget_calls_after_fork()
{
    calls_in_progress = 0;
    probe_started = no_probe;
}

const binding callbacks([](py::module_& module) {
    py::module_::import("atexit").attr("register")(py::cpp_function(finish_calls_at_exit));
    pthread_atfork(nullptr, nullptr, forget_calls_after_fork);
    module.def(
        "is_exiting", [] { return python_is_exiting.load(); },
        "Whether Python is waiting to exit, so that a long callback should return early.");
});

} // namespace

python_callback::python_callback(py::object callable)
    : d_target(new shared_callable{callable.release(), {}}, release)
{
}

void python_callback::release(shared_callable* target)
{
    const py::handle callable = target->callable;
    delete target;
    if (python_is_exiting)
        return;
    if (PyGILState_Check()) {
        callable.dec_ref();
        return;
    }
    run_detached<void>([callable] {
        const interpreter_lock lock;
        callable.dec_ref();
    });
}

python_callback::interpreter_lock::interpreter_lock()
{
    // Counted first, so that either the exit waits for this call or this call sees the exit.
    calls_in_progress++;
    if (python_is_exiting) {
        calls_in_progress--;
        throw std::runtime_error("Python is exiting");
    }
    d_gil.emplace();
}

python_callback::interpreter_lock::~interpreter_lock()
{
    d_gil.reset();
    calls_in_progress--;
}

std::string python_callback::describe(const py::error_already_set& error)
{
    try {
        return py::repr(error.value());
    } catch (const py::error_already_set&) {
        return Py_TYPE(error.value().ptr())->tp_name;
    }
}

// A probe is a thread that takes the GIL and gives it back. All waiting callers share one.
bool python_callback::interpreter_is_blocked()
{
    const auto now = probe_clock::now();
    auto started = no_probe;
    if (!probe_started.compare_exchange_strong(started, now))
        return now - started > std::chrono::seconds(3);
    run_detached<void>([] {
        const interpreter_lock lock;
        probe_started = no_probe;
    });
    return false;
}

} // namespace gr::uep::python
