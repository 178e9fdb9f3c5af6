// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/search_gate.h"

#include "blocks/scheduling.h"

#include <gnuradio/io_signature.h>

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>

namespace gr::uep
{
namespace
{

constexpr uint64_t item = sizeof(gr_complex);

// So many samples are kept before an excerpt, in case the signal began there, and so many after it,
// so that a radio need not wait for the search.
constexpr uint64_t spare = 1 << 23;

} // namespace

search_gate::search_gate(int spool, int socket, double sample_rate, uint64_t length)
    : gr::block("uep_search_gate", io_signature::make(1, 1, item), io_signature::make(1, 1, item)),
      d_spool(fcntl(spool, F_DUPFD_CLOEXEC, 0)), d_socket(fcntl(socket, F_DUPFD_CLOEXEC, 0)),
      d_rate(sample_rate), d_length(length), d_count_wanted(length)
{
    if (!d_spool || !d_socket)
        throw_system_error("cannot set up the search");
    set_tag_propagation_policy(TPP_DONT);
    set_min_output_buffer(0, 1 << 16);
    message_port_register_in(pmt::mp("status"));
    set_msg_handler(pmt::mp("status"), [this](const pmt::pmt_t& status) { note_status(status); });
}

void search_gate::note_status(const pmt::pmt_t& status)
{
    if (!pmt::is_dict(status))
        return;
    const pmt::pmt_t locked = pmt::dict_ref(status, pmt::mp("locked"), pmt::PMT_NIL);
    if (pmt::is_bool(locked))
        d_locked = pmt::to_bool(locked);
    if (d_tuning && d_locked == true)
        d_searching = false;
}

// The scheduler stops a block that needs input which will never come.
void search_gate::forecast(int, gr_vector_int& required)
{
    const bool may_give = d_first < (d_searching ? d_free : d_end);
    const bool may_ask = d_searching && (d_end >= d_excerpt + d_count_wanted ||
                                         (d_first < d_end && input_has_ended(*this)));
    required[0] = d_asked || may_give || may_ask ? 0 : 1;
}

int search_gate::general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                              gr_vector_void_star& outputs)
{
    const auto* in = static_cast<const gr_complex*>(inputs[0]);
    auto* out = static_cast<gr_complex*>(outputs[0]);
    const auto available = static_cast<size_t>(waiting[0]);
    const bool ended = available == 0 && input_has_ended(*this);

    size_t given = give(out, room), taken;
    if (d_searching) {
        const uint64_t limit = std::max(d_excerpt + d_count_wanted + spare, d_end);
        taken = keep(in, std::min<uint64_t>(available, limit - d_end));
    } else if (given > 0) {
        // A little less than was given, so that the spool empties though the source is fast.
        taken = keep(in, std::min(available, given - 1 - given / 8));
    } else {
        given = taken = std::min<size_t>(available, room);
        d_mixer.shift(in, out, given, -2 * pi * d_tuning->offset / d_rate);
        d_first = d_end += given;
    }
    consume_each(static_cast<int>(taken));
    if (given > 0 && std::exchange(d_untagged, false))
        tag();

    if (d_locked == true)
        d_give_up = std::max(d_give_up, d_first + d_length / 4);
    if (!d_searching && !d_asked && d_locked == false && d_first > d_give_up) {
        d_searching = true;
        d_excerpt = d_searched = d_free = d_first;
        d_count_wanted = d_length;
    }
    if (d_asked && d_socket.ready(POLLIN, given + taken > 0 ? 0 : 2))
        take_answer(ended);
    else if (!d_asked && d_searching)
        ask(ended);
    return d_failed ? WORK_DONE : static_cast<int>(given);
}

size_t search_gate::give(gr_complex* out, size_t room)
{
    const uint64_t end = d_searching ? std::max(d_free, d_first) : d_end;
    const size_t count = std::min<uint64_t>(room, end - d_first);
    if (count == 0)
        return 0;
    if (!d_spool.read_at(d_first * item, reinterpret_cast<uint8_t*>(out), count * item))
        d_failed = true;
    d_mixer.shift(out, out, count, -2 * pi * d_tuning->offset / d_rate);
    forget_before(d_first + count);
    return count;
}

size_t search_gate::keep(const gr_complex* in, size_t count)
{
    if (!d_spool.write_at(d_end * item, reinterpret_cast<const uint8_t*>(in), count * item))
        d_failed = true;
    d_end += count;
    return count;
}

void search_gate::forget_before(uint64_t position)
{
    d_first = position;
    if (position > 0 && fallocate(d_spool.number(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                                  static_cast<off_t>(position * item)) < 0)
        d_failed = true;
}

void search_gate::ask(bool ended)
{
    if (ended && d_searched == d_end) {
        d_free = d_end;
        if (!d_tuning)
            forget_before(d_end);
        return;
    }
    if (!ended && d_end < d_excerpt + d_count_wanted)
        return;
    // The last excerpt reaches back, so as not to be short.
    d_searched = std::min(d_end, d_excerpt + d_count_wanted);
    d_excerpt = d_searched - std::min(d_count_wanted, d_searched - std::max(d_first, d_free));
    const question asked{d_excerpt, d_searched - d_excerpt};
    d_asked = true;
    if (send(d_socket.number(), &asked, sizeof asked, MSG_NOSIGNAL) != sizeof asked)
        d_failed = true;
}

void search_gate::take_answer(bool ended)
{
    answer told{};
    if (recv(d_socket.number(), &told, sizeof told, 0) != sizeof told)
        d_failed = true;
    d_asked = false;
    if (!d_searching || d_failed)
        return;
    if (told.found.symbol_rate > 0) {
        tune(told.found);
    } else if (told.count_wanted > d_count_wanted && !(ended && d_searched == d_end)) {
        d_count_wanted = told.count_wanted;
    } else {
        d_free = d_searched - std::min(spare, d_searched - d_excerpt);
        d_excerpt = d_searched;
        d_count_wanted = d_length;
        if (!d_tuning)
            forget_before(d_free);
    }
}

void search_gate::tune(const tuning& found)
{
    d_searching = false;
    d_give_up = d_searched + d_length;
    // A tag makes the receiver start afresh, which would cost it a frame of the same signal.
    if (d_tuning && std::abs(found.offset - d_tuning->offset) < 0.05 * found.symbol_rate &&
        std::abs(found.symbol_rate / d_tuning->symbol_rate - 1) < 2e-4 &&
        found.rolloff == d_tuning->rolloff)
        return;
    d_tuning = found;
    d_untagged = true;
}

void search_gate::tag()
{
    pmt::pmt_t fields = pmt::make_dict();
    for (const auto& [key, value] :
         {std::pair{"samples_per_symbol", d_rate / d_tuning->symbol_rate},
          {"symbol_rate", d_tuning->symbol_rate},
          {"rolloff", d_tuning->rolloff},
          {"offset", d_tuning->offset}})
        fields = pmt::dict_add(fields, pmt::mp(key), pmt::from_double(value));
    add_item_tag(0, nitems_written(0), pmt::mp("tuning"), fields);
}

} // namespace gr::uep
