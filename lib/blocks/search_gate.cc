// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/search_gate.h"

#include "blocks/scheduling.h"

#include <gnuradio/io_signature.h>

#include <fcntl.h>

namespace gr::uep
{
namespace
{

constexpr uint64_t item = sizeof(gr_complex);

// The spool keeps this many samples before an excerpt, in case the signal began there. It takes as
// many after the excerpt, so that a radio need not wait for the search.
constexpr uint64_t spare = 1 << 23;

/// Whether this entry of a receiver's status is above 0 for any layer.
bool any_layer_has(const pmt::pmt_t& status, const char* key)
{
    const pmt::pmt_t values = pmt::dict_ref(status, pmt::mp(key), pmt::PMT_NIL);
    for (size_t i = 0; pmt::is_vector(values) && i < pmt::length(values); i++) {
        const pmt::pmt_t value = pmt::vector_ref(values, i);
        if (pmt::is_uint64(value) ? pmt::to_uint64(value) > 0
                                  : pmt::is_real(value) && pmt::to_double(value) > 0)
            return true;
    }
    return false;
}

} // namespace

search_gate::search_gate(int spool, search_function search, double sample_rate, uint64_t length)
    : gr::block("uep_search_gate", io_signature::make(1, 1, item), io_signature::make(1, 1, item)),
      d_spool(fcntl(spool, F_DUPFD_CLOEXEC, 0)), d_search(std::move(search)), d_rate(sample_rate),
      d_length(length), d_count_wanted(length)
{
    if (!d_spool)
        throw_system_error("cannot set up the search");
    set_tag_propagation_policy(TPP_DONT);
    set_min_output_buffer(0, 1 << 16);
    message_port_register_in(pmt::mp("status"));
    set_msg_handler(pmt::mp("status"), [this](const pmt::pmt_t& status) { note_status(status); });
}

void search_gate::start_tuned(const tuning& known, uint64_t patience)
{
    d_tuning = known;
    d_searching = false;
    d_give_up = patience;
}

void search_gate::note_status(const pmt::pmt_t& status)
{
    if (!pmt::is_dict(status))
        return;
    const pmt::pmt_t locked = pmt::dict_ref(status, pmt::mp("locked"), pmt::PMT_NIL);
    const bool in_vain = any_layer_has(status, "packets_lost") && !any_layer_has(status, "quality");
    if (pmt::is_bool(locked))
        d_hearing = pmt::to_bool(locked) && !in_vain;
    if (d_tuning && d_hearing == true)
        d_searching = false;
}

// The scheduler ends a block that needs input after the input has ended, so one with work left must
// ask for none.
void search_gate::forecast(int, gr_vector_int& required)
{
    const bool may_give = d_first < (d_searching ? d_free : d_end);
    const bool may_search = d_searching && (d_end >= d_excerpt + d_count_wanted ||
                                            (d_first < d_end && input_has_ended(*this)));
    required[0] = d_result.valid() || may_give || may_search ? 0 : 1;
}

int search_gate::general_work(int room, gr_vector_int& waiting, gr_vector_const_void_star& inputs,
                              gr_vector_void_star& outputs)
{
    const auto* in = static_cast<const gr_complex*>(inputs[0]);
    auto* out = static_cast<gr_complex*>(outputs[0]);
    const auto available = static_cast<size_t>(waiting[0]);
    const bool ended = available == 0 && input_has_ended(*this);

    size_t given = read_spool(out, room), taken;
    if (d_searching) {
        const uint64_t limit = std::max(d_excerpt + d_count_wanted + spare, d_end);
        taken = write_spool(in, std::min<uint64_t>(available, limit - d_end));
    } else if (given > 0) {
        // It takes a little less than it gives, so that the spool empties even with a fast source.
        taken = write_spool(in, std::min(available, given - 1 - given / 8));
    } else {
        given = taken = std::min<size_t>(available, room);
        d_mixer.shift(in, out, given, -2 * pi * d_tuning->offset / d_rate);
        d_first = d_end += given;
    }
    pass_tags(taken, given);
    consume_each(static_cast<int>(taken));
    if (given > 0 && std::exchange(d_untagged, false))
        add_tuning_tag();

    if (d_hearing == true)
        d_give_up = std::max(d_give_up, d_first + d_length / 4);
    if (!d_searching && !d_result.valid() && d_hearing == false && d_first > d_give_up) {
        d_searching = true;
        d_excerpt = d_searched = d_free = d_first;
        d_count_wanted = d_length;
    }
    const std::chrono::milliseconds rest(given + taken > 0 ? 0 : 2);
    if (d_result.valid() && d_result.wait_for(rest) == std::future_status::ready)
        finish_search(ended);
    else if (!d_result.valid() && d_searching)
        start_search(ended);
    return d_failed ? WORK_DONE : static_cast<int>(given);
}

// A tag waits as long as its sample does, and is dropped with it.
void search_gate::pass_tags(size_t taken, size_t given)
{
    std::vector<gr::tag_t> tags;
    get_tags_in_window(tags, 0, 0, taken);
    for (gr::tag_t& tag : tags) {
        tag.offset += d_end - taken - nitems_read(0);
        d_tags.push_back(tag);
    }
    const uint64_t first = d_first - given;
    for (; !d_tags.empty() && d_tags.front().offset < d_first; d_tags.pop_front())
        if (const gr::tag_t& tag = d_tags.front(); tag.offset >= first)
            add_item_tag(0, nitems_written(0) + tag.offset - first, tag.key, tag.value, tag.srcid);
}

size_t search_gate::read_spool(gr_complex* out, size_t room)
{
    const uint64_t end = d_searching ? std::max(d_free, d_first) : d_end;
    const size_t count = std::min<uint64_t>(room, end - d_first);
    if (count == 0)
        return 0;
    if (!d_spool.read_at(d_first * item, reinterpret_cast<uint8_t*>(out), count * item))
        fail("out of memory");
    d_mixer.shift(out, out, count, -2 * pi * d_tuning->offset / d_rate);
    discard_before(d_first + count);
    return count;
}

size_t search_gate::write_spool(const gr_complex* in, size_t count)
{
    if (!d_spool.write_at(d_end * item, reinterpret_cast<const uint8_t*>(in), count * item))
        fail("out of memory");
    d_end += count;
    return count;
}

void search_gate::discard_before(uint64_t position)
{
    d_first = position;
    if (position > 0 && fallocate(d_spool.number(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                                  static_cast<off_t>(position * item)) < 0)
        fail("out of memory");
}

void search_gate::start_search(bool ended)
{
    if (ended && d_searched == d_end) {
        d_free = d_end;
        if (!d_tuning)
            discard_before(d_end);
        return;
    }
    if (!ended && d_end < d_excerpt + d_count_wanted)
        return;
    // At the end of the input, the excerpt starts earlier in order to keep its length.
    d_searched = std::min(d_end, d_excerpt + d_count_wanted);
    d_excerpt = d_searched - std::min(d_count_wanted, d_searched - std::max(d_first, d_free));
    d_result = d_search(d_excerpt, d_searched - d_excerpt);
}

void search_gate::finish_search(bool ended)
{
    search_result result{};
    try {
        result = d_result.get();
    } catch (const std::exception& failure) {
        fail(failure.what());
    }
    if (!d_searching || d_failed)
        return;
    if (result.signal) {
        tune(*result.signal);
    } else if (result.longer > d_count_wanted && !(ended && d_searched == d_end)) {
        d_count_wanted = result.longer;
    } else {
        d_free = d_searched - std::min(spare, d_searched - d_excerpt);
        d_excerpt = d_searched;
        d_count_wanted = d_length;
        if (!d_tuning)
            discard_before(d_free);
    }
}

void search_gate::tune(const tuning& found)
{
    d_searching = false;
    d_give_up = d_searched + d_length;
    // The same signal gets no new tag, since a tag restarts the receiver and costs it a frame.
    if (d_tuning && std::abs(found.offset - d_tuning->offset) < 0.05 * found.symbol_rate &&
        std::abs(found.symbol_rate / d_tuning->symbol_rate - 1) < 2e-4 &&
        found.rolloff == d_tuning->rolloff)
        return;
    d_tuning = found;
    d_untagged = true;
}

void search_gate::fail(const std::string& reason)
{
    if (d_failed)
        return;
    d_failure = reason;
    d_failed = true;
}

void search_gate::add_tuning_tag()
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
