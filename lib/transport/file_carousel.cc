// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_carousel.h"

#include "transport/file_name.h"
#include "transport/file_signature.h"

#include <algorithm>
#include <stdexcept>

namespace gr::uep
{

file_carousel::file_carousel(const std::vector<named_file>& files, const file_format& format,
                             double passes)
    : d_passes(passes)
{
    if (passes != 0 && !(passes >= 1))
        throw std::invalid_argument("the number of passes must be at least 1, or 0 for ever");
    for (const auto& file : files)
        d_files.push_back(std::make_shared<outgoing_passes>(file, format));
    d_pending = d_files.size();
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
    return d_passes == 0 || file.passes() < d_passes;
}

void file_carousel::add(std::shared_ptr<outgoing_passes> file)
{
    const auto place = std::find_if(d_files.begin(), d_files.end(),
                                    [](const auto& other) { return other->passes() >= 1; });
    if (place != d_files.end())
        (*place)->rest();
    d_files.insert(place, std::move(file));
    d_pending++;
}

void file_carousel::remove(const std::string& name)
{
    d_files.remove_if([&](const auto& file) {
        d_pending -= file->name() == name && needs_passes(*file);
        return file->name() == name;
    });
}

const outgoing_passes* file_carousel::current() const
{
    return d_files.empty() ? nullptr : d_files.front().get();
}

supply file_carousel::poll(size_t)
{
    if (d_pending > 0)
        return supply::plenty;
    return d_passes == 0 ? supply::nothing : supply::finished;
}

packet_header file_carousel::next(uint8_t* body)
{
    if (d_files.empty())
        return {};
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
    current.files_pending = d_pending;
    for (const auto& file : d_files) {
        current.passes = std::min(current.passes, uint64_t(file->passes()));
        if (file->lacks_room() && (d_passes != 1 || file->passes() >= 2))
            current.file_warning = safe_file_name(file->name()) +
                                   " is repeated without repair packets, for lack of room for them "
                                   "in $TMPDIR or /var/tmp";
    }
    return current;
}

} // namespace gr::uep
