// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/single_stage.h"

#include <array>
#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>

namespace gr::uep
{

/// Decodes the first two levels of a one-slot scheme side by side: the first in the caller's
/// thread, the second in a thread of its own.
class parallel_stages
{
public:
    /// \throws std::invalid_argument unless the second level is independent of the first.
    parallel_stages(scheme::sptr description, metric kind);
    ~parallel_stages();

    /// `info` and `words` each point to two buffers, one for each level.
    void decode(const std::complex<float>* symbols, size_t periods, float n0, uint8_t* const* info,
                uint8_t* const* words, const float* reliabilities = nullptr);

private:
    struct branch {
        single_stage demapping;
        std::unique_ptr<decoder> component;
        std::vector<float> llrs;
    };

    void serve();

    scheme::sptr d_scheme;
    std::vector<branch> d_branches;
    std::mutex d_mutex;
    std::condition_variable d_wake;
    std::packaged_task<void()> d_task;
    bool d_stopping = false;
    std::thread d_worker;
};

} // namespace gr::uep
