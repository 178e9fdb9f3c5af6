// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"
#include "io/descriptor.h"

#include <gnuradio/block.h>
#include <gnuradio/uep/api.h>

#include <atomic>
#include <deque>
#include <functional>
#include <future>
#include <optional>

namespace gr::uep
{

/// Holds a band's samples back while they are searched for a signal. It then passes them on from
/// where the search began, with the signal shifted to 0 Hz and a `tuning` tag that describes it.
///
/// The samples wait in the spool, a file in memory in which sample n lies at byte 8 n. The search
/// itself is in python/uep/search/finder.py, and reads one excerpt of the spool at a time.
///
/// If a receiver's `status` is connected to the port of that name, the search starts again when the
/// signal is lost, or nothing of it decodes. Excerpts in which nothing is found then still go on to
/// the receiver, which may lock on a signal too weak for the search.
class UEP_API search_gate : public gr::block
{
public:
    struct tuning {
        double offset, symbol_rate, rolloff;
    };

    struct search_result {
        std::optional<tuning> signal;
        uint64_t longer; ///< without a signal: the length of a longer excerpt to try, or 0
    };

    /// Starts a search of `count` samples of the spool, from sample `first`.
    using search_function = std::function<std::future<search_result>(uint64_t, uint64_t)>;

    /// `spool` is a file descriptor, and `length` the usual number of samples in an excerpt.
    search_gate(int spool, search_function search, double sample_rate, uint64_t length);

    /// Skips the first search, for a receiver that is already set to this signal. No search starts
    /// in the first `patience` samples. Call it before the flowgraph runs.
    void start_tuned(const tuning& known, uint64_t patience);

    /// Why the block has ended early, or an empty string. Any thread may ask.
    std::string failure() const { return d_failed ? d_failure : ""; }

    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

private:
    void note_status(const pmt::pmt_t& status);
    void pass_tags(size_t taken, size_t given);
    size_t read_spool(gr_complex* out, size_t room);
    size_t write_spool(const gr_complex* in, size_t count);
    void discard_before(uint64_t position);
    void start_search(bool ended);
    void finish_search(bool ended);
    void tune(const tuning& found);
    void add_tuning_tag();
    void fail(const std::string& reason);

    const descriptor d_spool;
    const search_function d_search;
    const double d_rate;
    const uint64_t d_length;
    std::string d_failure; // written once, before d_failed
    std::atomic<bool> d_failed{false};

    std::optional<tuning> d_tuning;
    bool d_untagged = false;
    std::deque<gr::tag_t> d_tags; // of the samples in the spool, at their positions
    oscillator d_mixer;
    std::optional<bool> d_hearing; // unknown without a receiver's status
    bool d_searching = true;
    std::future<search_result> d_result; // valid while an excerpt is being searched
    uint64_t d_count_wanted;             // the length of the next excerpt

    // Positions in the input, in samples.
    uint64_t d_first = 0, d_end = 0;        // what the spool holds
    uint64_t d_free = 0;                    // earlier samples may leave while the search goes on
    uint64_t d_excerpt = 0, d_searched = 0; // the excerpt's start, and the end of the last one
    uint64_t d_give_up = 0; // from here on, a receiver that hears nothing restarts the search
};

} // namespace gr::uep
