// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"
#include "io/descriptor.h"
#include "io/sample_format.h"

#include <gnuradio/block.h>
#include <gnuradio/uep/api.h>

#include <atomic>
#include <deque>
#include <map>
#include <mutex>

namespace gr::uep
{

/// A block with its own copy of a file descriptor. Unlike the stock file blocks, it can be stopped
/// while a pipe is stalled, and it keeps the cause of a failure for its owner to report.
class UEP_API sample_file : public gr::block
{
public:
    uint64_t bytes_moved() const { return d_bytes_moved; }
    /// The errno that ended the block, or 0.
    int error() const { return d_error; }

protected:
    sample_file(const std::string& name, int inputs, int outputs, int file, sample_format format);

    /// Waits briefly for the poll `event`.
    bool ready(short event) const { return d_file.ready(event, 100); }
    /// What general_work returns after a system call has failed.
    int after_failure();

    const descriptor d_file;
    sample_format d_format;
    std::vector<uint8_t> d_bytes;
    /// The bytes of an unfinished sample that have been moved already.
    size_t d_partial = 0;
    std::atomic<uint64_t> d_bytes_moved{0};

private:
    std::atomic<int> d_error{0};
};

class UEP_API sample_reader : public sample_file
{
public:
    /// Bytes to seek past, bytes to read, and their shift in frequency, in cycles a sample.
    using span = std::tuple<uint64_t, uint64_t, double>;

    /// With `guess`, the first bytes choose the format, and `format` serves if they cannot.
    sample_reader(int file, sample_format format, const std::vector<span>& spans, double gain,
                  bool guess);

    /// Before the flowgraph starts: these samples get a tag `rx_time`, of seconds since 1970.
    void set_times(std::map<uint64_t, double> times) { d_times = std::move(times); }

    sample_format format() const;
    uint64_t samples() const { return d_samples; }
    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override;

    /// The block's work, which may also be done outside a flowgraph. Returns how many samples it
    /// has read, which is 0 while a pipe is stalled, or WORK_DONE.
    int read_samples(gr_complex* out, int room);

private:
    std::deque<span> d_spans;
    std::map<uint64_t, double> d_times;
    const double d_gain;
    bool d_guess;
    double d_shift = 0;
    oscillator d_mixer;
    std::atomic<uint64_t> d_samples{0};
    mutable std::mutex d_format_mutex;
};

class UEP_API sample_writer : public sample_file
{
public:
    sample_writer(int file, sample_format format);
    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override;
};

} // namespace gr::uep
