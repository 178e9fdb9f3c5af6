// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_carousel.h"

#include "transport/file_name.h"
#include "transport/file_signature.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace gr::uep
{

file_carousel::file_carousel(const std::vector<named_file>& files, const file_format& format,
                             double passes)
    : d_format(format), d_passes(passes), d_own_passes(passes)
{
    if (passes != 0 && !(passes >= 1))
        throw std::invalid_argument("the number of passes must be at least 1, or 0 for ever");
    for (const auto& file : files)
        d_files.push_back(std::make_shared<outgoing_passes>(file, format));
    d_pending = d_files.size();
    start_at(format.start_pass);
}

uint64_t file_carousel::capacity(size_t body_size, uint64_t packets, size_t name_size,
                                 bool is_signed)
{
    const size_t chunk_size = body_size - file_id_size;
    const size_t manifest_size = manifest_header_size + name_size + is_signed * signature_size;
    uint64_t fits = 0;
    for (uint64_t too_large = packets * chunk_size; too_large > fits + 1;) {
        const uint64_t size = fits + (too_large - fits) / 2;
        const uint64_t needed = outgoing_passes::pass_packets(size, chunk_size, manifest_size);
        (needed <= packets ? fits : too_large) = size;
    }
    return fits;
}

bool file_carousel::needs_passes(const outgoing_passes& file) const
{
    return d_passes == 0 || file.passes() < d_own_passes;
}

void file_carousel::add(std::shared_ptr<outgoing_passes> file)
{
    const auto place = std::find_if(d_files.begin(), d_files.end(),
                                    [](const auto& other) { return other->passes() >= 1; });
    if (place != d_files.end())
        (*place)->rest();
    d_files.insert(place, std::move(file));
    d_pending++;
    d_files_changed = true;
}

void file_carousel::remove(const std::string& name)
{
    d_failed = nullptr;
    d_files.remove_if([&](const auto& file) {
        d_files_changed |= file->name() == name;
        d_pending -= file->name() == name && needs_passes(*file);
        return file->name() == name;
    });
}

void file_carousel::start_at(double pass)
{
    const auto skipped = long(std::fmod(pass, 1) * double(d_files.size()));
    d_files.splice(d_files.end(), d_files, d_files.begin(), std::next(d_files.begin(), skipped));
}

void file_carousel::set_more_to_come(bool more)
{
    d_files_changed |= std::exchange(d_more_to_come, more) != more;
}

const outgoing_passes* file_carousel::current() const
{
    return d_failed ? d_failed : d_files.empty() ? nullptr : d_files.front().get();
}

void file_carousel::update_set()
{
    if (!std::exchange(d_files_changed, false))
        return;
    d_set.reset();
    if (d_format.has_list() && !d_files.empty() && d_files.size() <= max_listed_files)
        d_set.emplace(std::vector(d_files.begin(), d_files.end()), d_more_to_come, d_format);
    d_round_packets = d_joint_left = d_joint_sent = 0;
    share_passes();
}

// The rounds alternate, beginning with the files' own. So 1.3 passes are 1 of their own and 0.3 of
// joint repair, and 2.5 are 1.5 and 1.
void file_carousel::share_passes()
{
    d_own_passes = d_passes;
    if (d_set && d_set->can_repair())
        d_own_passes = std::floor(d_passes / 2) + std::min(std::fmod(d_passes, 2), 1.0);
    d_pending = std::count_if(d_files.begin(), d_files.end(),
                              [&](const auto& file) { return needs_passes(*file); });
}

bool file_carousel::needs_joint_repair() const
{
    return d_set &&
           double(d_joint_sent) < (d_passes - d_own_passes) * double(d_set->pass_packets());
}

supply file_carousel::poll(size_t)
{
    update_set();
    if (d_pending > 0 || needs_joint_repair() || (d_set && !d_set->list_was_sent()))
        return supply::plenty;
    return d_passes == 0 ? supply::nothing : supply::finished;
}

packet_header file_carousel::next(uint8_t* body)
{
    update_set();
    if (d_files.empty())
        return {};
    return d_set ? next_of_set(body) : next_of_file(body);
}

packet_header file_carousel::next_of_set(uint8_t* body)
{
    const uint64_t pass = d_set->pass_packets();
    const bool own_done = d_pending == 0, joint_needed = needs_joint_repair();
    if (d_set->list_is_due() || (own_done && !joint_needed && !d_set->list_was_sent()))
        return d_set->next_of_list(body);

    if (d_set->can_repair() && d_round_packets >= pass && d_files.front()->between_passes()) {
        d_round_packets = 0;
        d_joint_left = pass;
    }
    if (d_set->needs_pause() || (d_passes != 0 && !own_done && !joint_needed))
        d_joint_left = 0;
    try {
        d_set->count_packet();
        if (d_set->can_repair() && (d_joint_left > 0 || (own_done && joint_needed))) {
            if (const auto header = d_set->next_of_repair(body)) {
                d_joint_left -= d_joint_left > 0;
                d_joint_sent++;
                d_bytes_sent += d_format.body_size - file_id_size;
                return *header;
            }
        }
    } catch (const std::runtime_error&) {
        d_failed = d_set->last_read();
        throw;
    }
    if (!d_set->can_repair() && d_own_passes != d_passes)
        share_passes(); // the scratch storage has run out
    d_round_packets++;
    return next_of_file(body);
}

packet_header file_carousel::next_of_file(uint8_t* body)
{
    while (d_pending > 0 && !needs_passes(*d_files.front()))
        end_turn();
    outgoing_passes& file = *d_files.front();
    const bool was_pending = needs_passes(file);
    const packet_header header = file.next(body, d_bytes_sent);
    const bool completed = was_pending && !needs_passes(file);
    d_pending -= completed;
    if (completed || file.between_passes())
        end_turn();
    return header;
}

void file_carousel::end_turn()
{
    d_files.front()->rest();
    d_files.splice(d_files.end(), d_files, d_files.begin());
}

transmit_status::layer file_carousel::status() const
{
    transmit_status::layer current;
    current.bytes_sent = d_bytes_sent;
    current.passes = d_files.empty() ? 0 : UINT64_MAX;
    current.files_pending = needs_joint_repair() ? d_files.size() : d_pending;
    const double joint_passes = d_set ? double(d_joint_sent) / double(d_set->pass_packets()) : 0;
    for (const auto& file : d_files) {
        current.passes = std::min(current.passes, uint64_t(file->passes() + joint_passes));
        if (file->lacks_room() && (d_passes != 1 || file->passes() >= 2))
            current.file_warning = safe_file_name(file->name()) +
                                   " is repeated without repair packets, for lack of room for them "
                                   "in $TMPDIR or /var/tmp";
    }
    return current;
}

} // namespace gr::uep
