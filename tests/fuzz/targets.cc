// SPDX-License-Identifier: GPL-3.0-or-later
// Checksums would stop nearly every random input at the door, so each target also makes its input
// pass them, as a hostile transmitter would.
#include "targets.h"

#include "memory_store.h"
#include "scratch_folder.h"
#include "stored_packets.h"
#include "codes/alist.h"
#include "codes/crc32.h"
#include "phy/frame/announcement.h"
#include "phy/frame/frame_header.h"
#include "codes/byte_order.h"
#include "io/output_folder.h"
#include "transport/demultiplexer.h"
#include "transport/file_assembler.h"
#include "transport/mpeg_ts.h"
#include "transport/reassembly.h"

#include <gnuradio/uep/ldpc_code.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{
namespace
{

using bytes = std::vector<uint8_t>;

void promise(bool kept, const char* what)
{
    if (!kept)
        throw std::logic_error(what);
}

/// Hands out an input's bytes, and zeros after them.
class reader
{
public:
    explicit reader(const bytes& input) : d_input(input) {}

    bool more() const { return d_place < d_input.size(); }

    bytes take(size_t count)
    {
        bytes taken(count);
        for (size_t i = 0; i < count && more(); i++)
            taken[i] = d_input[d_place++];
        return taken;
    }

    uint64_t number(size_t size) { return read_big_endian(take(size).data(), size); }

private:
    const bytes& d_input;
    size_t d_place = 0;
};

void header(const bytes& input)
{
    phy::parse_header(input.data(), input.size());
    bytes sealed = reader(input).take(std::tuple_size_v<phy::header_bytes>);
    write_big_endian(crc32(sealed.data(), sealed.size() - 2), &sealed[sealed.size() - 2], 2);
    const auto parsed = phy::parse_header(sealed.data(), sealed.size());
    if (parsed.verdict == phy::header_verdict::valid) {
        promise(parsed.fields.payload_symbols <= scheme::max_period, "frames are of bounded size");
        const auto again = phy::pack_header(parsed.fields);
        promise(bytes(again.begin(), again.end()) == sealed, "a header has one meaning");
    }
}

void packets(const bytes& input)
{
    parse_packet({input.data(), input.size()});
    reader in(input);
    stream_assembler stream;
    pdu_assembler assembler;
    while (in.more()) {
        const auto kind = static_cast<packet_kind>(in.number(1) % 16);
        const auto position = static_cast<uint32_t>(in.number(4));
        const size_t body = min_packet_size - packet_header_size - packet_crc_size + in.number(1);
        bytes whole = in.take(body);
        whole.insert(whole.begin(), packet_header_size, 0);
        whole.resize(whole.size() + packet_crc_size);
        seal_packet({kind, position}, whole.data(), whole.size());
        const packet received = parse_packet({whole.data(), whole.size()}).value();

        if (const auto piece = stream.add(received)) {
            const bytes copy(piece->bytes.data, piece->bytes.data + piece->bytes.size);
            promise(copy.size() <= body, "a stream's bytes lie within their packet");
        }
        std::vector<bytes> pdus;
        assembler.add(received, pdus);
        for (const bytes& pdu : pdus)
            promise(pdu.size() <= max_pdu_size, "PDUs are of bounded size");
    }
}

/// The input is a list of frames of one packet, which may be coded or lost.
void streams(const bytes& input)
{
    ts_tracker().add({input.data(), input.size()});
    reader in(input);
    const size_t size = min_packet_size + in.number(1) % 32;
    const packet_layout layout(1, 8 * size);
    demultiplexer receiver;
    uint64_t delivered = 0;
    bytes bits(layout.frame_bits());
    while (in.more()) {
        const uint64_t choice = in.number(1);
        bytes whole = in.take(size - packet_crc_size);
        whole.resize(size);
        const auto seal = [&](packet_kind kind, size_t first, size_t count) {
            seal_packet({kind, uint32_t(read_big_endian(&whole[first + 1], 4))}, &whole[first],
                        count);
        };
        if (choice & 1 && layout.body_size() >= min_packet_size)
            seal(packet_kind::stream, packet_header_size, coded_size(layout.body_size()));
        seal(choice & 1 ? packet_kind::coded : packet_kind::stream, 0, size);
        layout.to_bits(whole.data(), bits.data());
        const arrivals found = choice & 2 ? receiver.count_lost(layout, choice >> 2, false)
                                          : receiver.receive(layout, bits.data());
        size_t last = 0;
        for (const size_t end : found.datagram_ends) {
            promise(end > last && end <= found.stream.size(), "datagrams lie within the stream");
            last = end;
        }
        delivered += found.stream.size();
    }
    delivered += receiver.finish().stream.size();
    promise(receiver.status().stream.value_or(stream_status{}).bytes == delivered,
            "the bytes counted are those delivered");
}

/// The input is a list of announcements' first fields, each with a few bytes more.
void announcements(const bytes& input)
{
    phy::description_assembler assembler;
    for (reader in(input); in.more();) {
        const bytes start = in.take(11 + in.number(1) % 64);
        phy::announcement_bytes sealed{};
        std::copy(start.begin(), start.end(), sealed.begin());
        write_big_endian(crc32(sealed.data(), sealed.size() - 4), &sealed[sealed.size() - 4], 4);
        const auto heard = phy::parse_announcement(sealed);
        if (!heard)
            continue;
        promise(heard->callsign.size() <= station::max_callsign &&
                    heard->text.size() <= station::max_text &&
                    heard->offset + heard->piece.size() <= heard->size &&
                    heard->size <= station::max_description,
                "an announcement is of bounded size");
        assembler.add(*heard);
        promise(!assembler.whole() || assembler.whole()->size() == heard->size,
                "a description has the size that was announced");
    }
}

void check_folder(const std::string& folder, uint64_t max_bytes, uint64_t max_files)
{
    uint64_t total = 0, files = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
        if (entry.is_directory() || entry.path().parent_path() == folder + "/out/.uep-unfinished")
            continue;
        promise(entry.path().parent_path() == folder + "/out/layer1", "files stay in their folder");
        for (const unsigned char letter : entry.path().filename().string())
            promise(letter >= 0x20 && letter != 0x7f, "names hold no control codes");
        total += entry.file_size();
        files++;
    }
    promise(total <= max_bytes && files <= max_files, "the folder's limits hold");
}

/// The input is a list of files that claim any name and size, each with some of its packets.
void files(const bytes& input)
{
    constexpr uint64_t max_bytes = 30000, max_files = 3;
    const scratch_folder scratch;
    output_folder folder(scratch.path + "/out", max_bytes, max_files, input.size() % 2);
    file_assembler assembler(folder, 1);
    for (reader in(input); in.more();) {
        const bytes name = in.take(in.number(1)), content = in.take(in.number(1));
        file_checksum checksum;
        checksum.process_bytes(content.data(), content.size());
        const uint64_t size = content.size() + in.number(in.number(1) % 9);
        const manifest claim{size, checksum.checksum(), {name.begin(), name.end()}};
        const bytes description = serialize(claim);

        const size_t chunk = 1 + in.number(1);
        for (uint64_t left = in.number(1); left > 0 && in.more(); left--) {
            const uint64_t choice = in.number(1);
            const auto position = static_cast<uint32_t>(in.number(choice >> 1 & 3 ? 1 : 4));
            const bytes& whole = choice & 1 ? description : content;
            bytes body(file_id_size + chunk + (choice >> 3 == 31));
            write_big_endian(file_id(claim), body.data(), file_id_size);
            for (size_t i = 0; i < chunk && uint64_t{position} * chunk + i < whole.size(); i++)
                body[file_id_size + i] = whole[position * chunk + i];
            const auto kind = choice & 1 ? packet_kind::manifest : packet_kind::chunk;
            assembler.add({{kind, position}, {body.data(), body.size()}});
        }
    }
    const size_t most_listed = file_assembler::max_unfinished + 1 + max_files;
    promise(assembler.status().files.size() <= most_listed, "the table of files is bounded");
    check_folder(scratch.path, max_bytes, max_files);
}

/// A small signed file, and a receiver that may trust its key.
struct signed_broadcast {
    static constexpr file_key secret{1};

    explicit signed_broadcast(reader& in)
        : chunk(20 + in.number(1) % 100), content(random_text(4 * in.number(1), 1)),
          sent(passes_of("f", content, {file_id_size + chunk, secret}, 3)), trusts(in.number(1) % 2)
    {
        store.max_size = 100000;
    }

    std::vector<file_key> keys() const { return std::vector(trusts, public_key_of(secret)); }

    /// Whatever went before, one honest pass flushes it out and the next brings the file.
    void finish()
    {
        file_assembler assembler(store, 1, keys());
        for (const auto& each : sent)
            assembler.add(each);
        if (trusts)
            promise(store.files == decltype(store.files){{"f", content}},
                    "the signed file arrives, and nothing else");
    }

    size_t chunk;
    std::string content;
    std::vector<stored_packet> sent;
    size_t trusts;
    memory_store store;
};

/// The input picks the packets that are heard, forges some, and restarts the receiver.
void repair(const bytes& input)
{
    reader in(input);
    signed_broadcast air(in);
    {
        file_assembler assembler(air.store, 1, air.keys());
        while (in.more()) {
            stored_packet heard = air.sent[in.number(1) % air.sent.size()];
            const uint64_t choice = in.number(1) % 16;
            if (choice == 0)
                assembler.rest();
            else if (choice == 1)
                heard.header.position = uint32_t(in.number(4));
            else if (choice == 2)
                heard.body.resize(in.number(1));
            else if (choice == 3)
                heard.body[in.number(1) % heard.body.size()] ^= 1;
            assembler.add(heard);
        }
    }
    air.finish();
}

/// The input claims any pieces for any slots of the saved state, and then damages it.
void saved_state(const bytes& input)
{
    reader in(input);
    signed_broadcast air(in);
    const draft_key key{read_big_endian(&air.sent[0].body[1], short_id_size), air.chunk};
    saved_pieces saved(air.store.open_draft(1, key, true), air.chunk);
    for (uint64_t left = in.number(1); left > 0 && in.more(); left--) {
        const auto slot = uint32_t(in.number(1)), pass = uint32_t(in.number(1) % 64);
        saved.save(slot, {{pass, uint32_t(in.number(1))}}, air.chunk);
    }
    writable_file& record = saved.draft().record();
    while (in.more()) {
        const uint64_t place = in.number(2) % 4000;
        const bytes damage = in.take(1 + in.number(1) % 8);
        record.write(place, {damage.data(), damage.size()});
    }
    air.finish();
}

void alist(const bytes& input)
{
    const std::string text(input.begin(), input.end());
    for (const bool transposed : {false, true}) {
        code::sptr made;
        try {
            made = make_alist_code(text, transposed, 2);
        } catch (const std::invalid_argument&) {
            continue;
        }
        bytes info(made->dimension()), word(made->length());
        for (size_t i = 0; i < info.size(); i++)
            info[i] = input[i % input.size()] & 1;
        made->encode(info.data(), word.data(), 1);
        for (const auto& row : read_alist(text, transposed).rows) {
            unsigned parity = 0;
            for (const uint32_t column : row)
                parity ^= word.at(column);
            promise(parity == 0, "code words satisfy every check");
        }
        std::vector<float> soft;
        for (const uint8_t bit : word)
            soft.push_back(bit ? 5 : -5);
        bytes decoded(info.size());
        made->make_decoder()->decode(soft.data(), decoded.data(), word.data(), 1);
        promise(decoded == info, "a clean word decodes");
    }
}

} // namespace

const std::map<std::string, fuzz_target> fuzz_targets{{"header", header},
                                                      {"packets", packets},
                                                      {"files", files},
                                                      {"repair", repair},
                                                      {"saved_state", saved_state},
                                                      {"streams", streams},
                                                      {"announcements", announcements},
                                                      {"alist", alist}};

} // namespace gr::uep
