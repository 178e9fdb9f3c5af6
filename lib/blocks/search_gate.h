// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"
#include "io/descriptor.h"

#include <gnuradio/block.h>
#include <gnuradio/uep/api.h>

#include <atomic>
#include <optional>

namespace gr::uep
{

/// Holds a band's samples back while they are searched, and then gives them from where the search
/// began, with the signal shifted to 0 Hz and a `tuning` tag that says what it is.
///
/// The search is in python/uep/search/finder.py, since no C++ thread takes the GIL. It reads the
/// samples from `spool`, a file in memory in which sample n lies at byte 8 n, and talks over
/// `socket`. If a receiver's `status` comes to the port of that name, a signal that is lost is
/// sought again. What is searched in vain then goes on to the receiver, which may hear what the
/// search cannot.
class UEP_API search_gate : public gr::block
{
public:
    /// `length` is that of an excerpt, unless the search asks for a longer one.
    search_gate(int spool, int socket, double sample_rate, uint64_t length);

    /// Whether the samples could not be kept, or the search has gone. Either ends the block.
    bool has_failed() const { return d_failed; }

    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

private:
    struct question {
        uint64_t first, count;
    };

    struct tuning {
        double offset, symbol_rate, rolloff;
    };

    struct answer {
        uint64_t count_wanted;
        tuning found; ///< with a symbol rate of 0 if there is none
    };

    void note_status(const pmt::pmt_t& status);
    size_t give(gr_complex* out, size_t room);
    size_t keep(const gr_complex* in, size_t count);
    void ask(bool ended);
    void take_answer(bool ended);
    void tune(const tuning& found);
    void tag();
    void forget_before(uint64_t position);

    const descriptor d_spool, d_socket;
    const double d_rate;
    const uint64_t d_length;
    std::atomic<bool> d_failed{false};

    std::optional<tuning> d_tuning;
    bool d_untagged = false;
    oscillator d_mixer;
    std::optional<bool> d_locked; // unknown without a receiver's status
    bool d_searching = true;
    bool d_asked = false;
    uint64_t d_count_wanted;

    // Positions in the input.
    uint64_t d_first = 0, d_end = 0; // of the spool
    uint64_t d_free = 0;             // what lies before may leave, though the search goes on
    uint64_t d_excerpt = 0, d_searched = 0;
    uint64_t d_give_up = 0; // where a receiver without lock has had its chance
};

} // namespace gr::uep
