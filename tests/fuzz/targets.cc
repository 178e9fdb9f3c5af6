// SPDX-License-Identifier: GPL-3.0-or-later
// Checksums would stop nearly every random input at the door, so each target also makes its input
// pass them, as a hostile transmitter would.
#include "targets.h"

#include "transport/memory_store.h"
#include "scratch_folder.h"
#include "stored_packets.h"
#include "codes/alist.h"
#include "util/crc32.h"
#include "phy/frame/announcement.h"
#include "phy/frame/deinterleaver.h"
#include "util/byte_order.h"
#include "io/output_folder.h"
#include "io/sample_format.h"
#include "transport/demultiplexer.h"
#include "transport/file_assembler.h"
#include "transport/mpeg_ts.h"
#include "transport/reassembly.h"
#include "transport/set_assembler.h"

#include <gnuradio/uep/ldpc_code.h>
#include <gnuradio/uep/scheme.h>

#include <cmath>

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

/// The header in the next bytes, if it is valid.
std::optional<phy::frame_header> next_header(reader& in)
{
    bytes sealed = in.take(std::tuple_size_v<phy::header_bytes>);
    write_big_endian(crc32(sealed.data(), sealed.size() - 2), &sealed[sealed.size() - 2], 2);
    const auto parsed = phy::parse_header(sealed.data(), sealed.size(), true);
    if (parsed.verdict != phy::header_verdict::valid)
        return std::nullopt;
    promise(parsed.fields.payload_symbols <= scheme::max_period, "frames are of bounded size");
    const auto again = phy::pack_header(parsed.fields);
    promise(bytes(again.begin(), again.end()) == sealed, "a header has one meaning");
    phy::frame_header fields = parsed.fields;
    fields.announces = false; // the listener has taken the announcement off
    return fields;
}

/// The input is a header, and then what follows it on air: the deinterleaver acts on all of them.
void header(const bytes& input)
{
    phy::parse_header(input.data(), input.size());
    static const std::vector<float> ones(phy::max_payload, 1), zeros(phy::max_payload);
    reader in(input);
    phy::deinterleaver frames;
    auto heard = next_header(in);
    // The budget, in symbols, keeps an input to some milliseconds.
    for (int64_t budget = 12 * phy::min_payload; heard && in.more() && budget > 0;) {
        const uint64_t choice = in.number(1);
        budget -= heard->payload_symbols;
        frames.add({*heard,
                    {},
                    {choice & 1 ? ones.data() : zeros.data(), zeros.data()},
                    choice & 2 ? 1.f : 0.01f,
                    choice & 4 ? ones.data() : nullptr,
                    (choice & 8) != 0});
        const auto take_all = [&] {
            while (const auto frame = frames.next()) {
                const size_t last = frame->header.payload_symbols - 1;
                budget -= last;
                promise(frame->n0 > 0 && std::isfinite(frame->symbols.re[last]) &&
                            (!frame->reliabilities || frame->reliabilities[last] >= 0),
                        "the decoder gets whole frames of finite symbols");
            }
        };
        take_all();
        const uint64_t next = choice >> 4;
        if (next == 1) {
            frames.note_silence(in.number(1) * 4096.0);
            take_all();
        }
        heard->tail ^= next == 2 && heard->version() > 1;
        heard->counter += next == 3 ? in.number(2) : next / 6;
        heard = next == 4 ? next_header(in) : heard->next();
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

/// The input is a list of frames of a few packets, which may be coded or lost.
void streams(const bytes& input)
{
    ts_tracker().add({input.data(), input.size()});
    reader in(input);
    const auto any_layout = [&] {
        const size_t choice = in.number(1);
        return packet_layout(1, 8 * (min_packet_size + choice % 32 + choice / 128 * choice * 5));
    };
    packet_layout layout = any_layout();
    demultiplexer receiver;
    uint64_t delivered = 0;
    uint32_t coded = 0;
    while (in.more()) {
        const uint64_t choice = in.number(1);
        if (choice == 255)
            layout = any_layout();
        const size_t size = layout.packet_size();
        bytes frame(layout.frame_bytes()), bits(layout.frame_bits());
        // A block's frames follow one another, unless the input says otherwise.
        coded = choice & 4 ? uint32_t(in.number(4)) : coded + (1 << 16);
        for (size_t lane = 0; lane < layout.packets(); lane++) {
            uint8_t* whole = &frame[lane * size];
            const bool is_coded = choice & 1 && layout.body_size() >= min_packet_size;
            uint8_t* inner = whole + is_coded * packet_header_size;
            const size_t inner_size = is_coded ? coded_size(layout.body_size()) : size;
            const bytes start = in.take(in.number(1) % inner_size);
            std::copy(start.begin(), start.end(), inner);
            seal_packet({inner[0] & 1 ? packet_kind::pdu : packet_kind::stream,
                         uint32_t(read_big_endian(inner + 1, 4))},
                        inner, inner_size);
            if (is_coded)
                seal_packet({packet_kind::coded, coded}, whole, size);
            whole[size - 1] ^= choice >> (5 + lane) & 1;
        }
        layout.to_bits(frame.data(), bits.data());
        const arrivals found = choice & 2 ? receiver.count_lost(layout, choice >> 3, false)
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

/// The input picks among a station's announcements, and overwrites any bytes in them.
void announcements(const bytes& input)
{
    reader in(input);
    const station sender{random_text(in.number(1) % (station::max_callsign + 1), 1),
                         random_text(in.number(1) % (station::max_text + 1), 2),
                         random_text(in.number(2) % (station::max_description + 1), 3)};
    const auto sent = phy::pack_announcements(sender);
    phy::description_assembler assembler;
    while (in.more()) {
        phy::announcement_bytes sealed = sent[in.number(1) % sent.size()];
        const size_t place = in.number(1) % sealed.size();
        const bytes forged = in.take(std::min<size_t>(in.number(1) % 16, sealed.size() - place));
        std::copy(forged.begin(), forged.end(), &sealed[place]);
        phy::parse_announcement(sealed);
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
        if (const auto& whole = assembler.whole())
            promise(whole->size() == heard->size &&
                        crc32(reinterpret_cast<const uint8_t*>(whole->data()), whole->size()) ==
                            heard->checksum,
                    "a description has the size and the checksum that were announced");
    }
    for (const auto& each : sent)
        assembler.add(phy::parse_announcement(each).value());
    promise(sender.description.empty() ||
                (assembler.whole() && *assembler.whole() == sender.description),
            "whatever went before, one honest round brings the description");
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
    const size_t most_listed = file_assembler::max_open + 1 + max_files;
    promise(assembler.status().files.size() <= most_listed, "the table of files is bounded");
    check_folder(scratch.path, max_bytes, max_files);
}

/// Three passes of a signed file.
struct broadcast {
    static constexpr file_key secret{1};

    broadcast(size_t chunk, size_t size)
        : chunk(chunk), content(random_text(size, 1)),
          sent(passes_of("f", content, {file_id_size + chunk, secret}, 3))
    {
    }

    size_t chunk;
    std::string content;
    std::vector<stored_packet> sent;
};

/// A receiver of the broadcast that the input chooses. It may trust the key.
struct listener {
    explicit listener(reader& in) : air(choose(in)), trusts(in.number(1) % 2)
    {
        store.max_size = 100000;
    }

    /// Files of several blocks are slow, so few inputs get one.
    static std::shared_ptr<const broadcast> choose(reader& in)
    {
        const size_t chunk = in.number(1), size = in.number(1);
        if (chunk < 255 || size > 1)
            return std::make_shared<broadcast>(20 + chunk % 100, 4 * size);
        static std::shared_ptr<const broadcast> large[2];
        if (!large[size])
            large[size] = size ? std::make_shared<broadcast>(2, 2 * 16390)
                               : std::make_shared<broadcast>(3, 3 * 4099 - 1);
        return large[size];
    }

    static void hear(file_assembler& assembler, const packet& heard)
    {
        assembler.add(heard);
        while (assembler.has_work())
            assembler.work();
    }

    std::vector<file_key> keys() const
    {
        static const file_key key = public_key_of(broadcast::secret);
        return std::vector(trusts, key);
    }

    /// The input picks the packets that are heard, forges some, and restarts the receiver.
    void listen(reader& in, size_t most)
    {
        file_assembler assembler(store, 1, keys());
        const auto& sent = air->sent;
        for (size_t heard_in_runs = 0; in.more() && most > 0; most--) {
            size_t index = in.number(sent.size() > 256 ? 2 : 1);
            stored_packet heard = sent[index % sent.size()];
            const uint64_t choice = in.number(1) % 16;
            if (choice == 0)
                assembler.rest();
            else if (choice == 1)
                heard.header.position = uint32_t(in.number(4));
            else if (choice == 2)
                heard.body.resize(in.number(1));
            else if (choice == 3)
                heard.body[in.number(1) % heard.body.size()] ^= 1;
            else if (choice == 4)
                heard.header.kind = packet_kind(1 + in.number(1) % 5);
            assembler.add(heard);
            if (choice == 5)
                for (size_t left = in.number(1) * sent.size() / 512;
                     left > 0 && heard_in_runs++ < sent.size(); left--)
                    assembler.add(sent[++index % sent.size()]);
            else if (choice == 6)
                assembler.work();
        }
        assembler.status();
    }

    /// Whatever went before, one honest pass flushes it out and the next brings the file.
    void finish()
    {
        file_assembler assembler(store, 1, keys());
        for (const auto& each : air->sent)
            hear(assembler, each);
        promise(store.files == decltype(store.files){{"f", air->content}} ||
                    (!trusts && store.files.empty()),
                "the file arrives if it is trusted, and nothing else ever does");
    }

    std::shared_ptr<const broadcast> air;
    size_t trusts;
    memory_store store;
};

void repair(const bytes& input)
{
    reader in(input);
    listener receiver(in);
    receiver.listen(in, SIZE_MAX);
    receiver.finish();
}

/// The input picks what a receiver has saved, claims any pieces for any slots, and then damages
/// both files.
void saved_state(const bytes& input)
{
    reader in(input);
    listener receiver(in);
    receiver.listen(in, in.number(1) % 16);
    const size_t chunk = receiver.air->chunk;
    const draft_key key{read_big_endian(&receiver.air->sent[0].body[1], short_id_size), chunk};
    saved_pieces saved(receiver.store.open_draft(1, key, true), chunk);
    for (uint64_t left = in.number(1) % 64; left > 0 && in.more(); left--) {
        const auto slot = uint32_t(in.number(1)), pass = uint32_t(in.number(1) % 64);
        const auto index = uint32_t(in.number(1 + in.number(1) % 4) % max_file_chunks);
        saved.save(slot, {{pass, index}}, chunk);
    }
    while (in.more()) {
        const uint64_t choice = in.number(1), place = in.number(2) % 4000;
        writable_file& file = choice & 1 ? saved.draft().content() : saved.draft().record();
        const bytes damage = in.take(choice >> 4);
        if (damage.empty())
            file.truncate(place);
        else
            file.write(place, {damage.data(), damage.size()});
    }
    receiver.finish();
}

/// The input is a file list. It then picks, and forges, packets of a signed set of files.
void file_sets(const bytes& input)
{
    if (const auto list = parse_file_list({input.data(), input.size()}, {}))
        promise(serialize(*list, {}).size() <= input.size(), "a list lies within its bytes");

    static const std::map<std::string, std::string> files{
        {"a", random_text(900, 1)}, {"b", ""}, {"c", "short"}, {"d", random_text(300, 2)}};
    static const auto sent = passes_of_set(files, {120, broadcast::secret}, 2);
    reader in(input);
    const bool trusts = in.number(1) % 2;
    memory_store store;
    store.max_size = 100000;
    set_assembler assembler(store, 1, std::vector(trusts, public_key_of(broadcast::secret)));
    const auto hear = [&](const packet& heard, bool works) {
        assembler.add(heard);
        for (int steps = 0; works && assembler.has_work(); steps++) {
            promise(steps < 100000, "the work after a packet is bounded");
            assembler.work();
        }
    };
    while (in.more()) {
        stored_packet heard = sent[in.number(1) % sent.size()];
        const uint64_t choice = in.number(1);
        if (choice % 16 == 0)
            assembler.rest();
        else if (choice % 16 == 1)
            heard.header.position = uint32_t(in.number(4));
        else if (choice % 16 == 2)
            heard.body.resize(in.number(1));
        else if (choice % 16 == 3)
            heard.body[in.number(1) % heard.body.size()] ^= uint8_t(in.number(1));
        else if (choice % 16 == 4)
            heard.header.kind = packet_kind(5 + in.number(1) % 3);
        hear(heard, choice < 128);
    }
    for (int round = 0; round < 2; round++)
        for (const auto& each : sent)
            hear(each, true);
    promise(!trusts || store.files == files, "trusted files arrive, and nothing else does");
}

/// The input, repeated, is a raw recording. The headers of the others are read in Python.
void samples(const bytes& input)
{
    bytes stored(input.empty() ? 0 : 1020 + input.size());
    for (size_t i = 0; i < stored.size(); i++)
        stored[i] = input[i % input.size()];
    guess_format(stored.data(), stored.size());
    const uint64_t choice = reader(input).number(1);
    constexpr std::pair<char, unsigned> types[] = {{'f', 32}, {'f', 64}, {'i', 8},
                                                   {'i', 16}, {'i', 24}, {'i', 32},
                                                   {'u', 8},  {'u', 16}, {'u', 32}};
    const auto [kind, bits] = types[choice / 2 % std::size(types)];
    const sample_format format(kind, bits, choice % 2), floats('f', 32, false);
    for (const sample_format& from : {format, floats}) {
        std::vector<std::complex<float>> values(input.size() / from.bytes());
        from.decode(input.data(), values.data(), values.size());
        bytes again(values.size() * format.bytes());
        format.encode(values.data(), again.data(), values.size());
        format.decode(again.data(), values.data(), values.size());
        for (const auto value : values)
            promise(kind == 'f' || std::norm(value) < 2.001f, "integers lie within full scale");
    }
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

const std::map<std::string, fuzz_target> fuzz_targets{
    {"header", header},       {"packets", packets}, {"files", files},
    {"file_sets", file_sets}, {"repair", repair},   {"saved_state", saved_state},
    {"samples", samples},     {"streams", streams}, {"announcements", announcements},
    {"alist", alist}};

} // namespace gr::uep
