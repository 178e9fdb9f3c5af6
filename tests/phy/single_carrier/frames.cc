// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_model.h"
#include "phy/single_carrier/frame_modulator.h"
#include "phy/single_carrier/frame_receiver.h"

#include <doctest/doctest.h>

#include <cstring>

using namespace gr::uep;
using namespace gr::uep::phy;

namespace
{

using samples = std::vector<sample>;

const frame_header some_header{16391, counter_modulus - 1, 0xdeadbeef};

template <typename Kernel>
samples pass_through(Kernel&& kernel, const samples& in)
{
    kernel.push(in.data(), in.size());
    kernel.finish();
    samples out(kernel.available());
    kernel.pull(out.data(), out.size());
    return out;
}

samples transmit(size_t frames, double ratio, double esn0_db, const impairments& faults)
{
    const samples payload(frames * some_header.payload_symbols, sample(0, 1));
    return pass_through(channel_model(esn0_db, ratio, faults, 1, transmit_level_db),
                        pass_through(frame_modulator(some_header, ratio, 0.2), payload));
}

// The mean square error of each frame that comes out.
std::vector<double> receive(const samples& in, double ratio, size_t piece)
{
    frame_receiver receiver(ratio, 0.2);
    std::vector<double> errors;
    const auto collect = [&] {
        while (const auto frame = receiver.next_frame()) {
            double sum = 0;
            for (size_t i = 0; i < frame->symbols; i++)
                sum += std::norm(frame->payload[i] - sample(0, 1));
            errors.push_back(sum / frame->symbols);
        }
    };
    for (size_t done = 0; done < in.size(); done += piece) {
        receiver.push(&in[done], std::min(piece, in.size() - done));
        collect();
    }
    receiver.finish();
    collect();
    return errors;
}

} // namespace

TEST_CASE("a header survives packing, and no single error passes its checksum")
{
    header_bytes bytes = pack_header(some_header);
    const parsed_header parsed = parse_header(bytes.data(), bytes.size());
    REQUIRE(parsed.verdict == header_verdict::valid);
    CHECK(parsed.fields.payload_symbols == some_header.payload_symbols);
    CHECK(parsed.fields.counter == some_header.counter);
    CHECK(parsed.fields.scheme_identity == some_header.scheme_identity);

    CHECK(parse_header(nullptr, 0).verdict == header_verdict::corrupt);
    CHECK(parse_header(bytes.data(), 11).verdict == header_verdict::corrupt);
    for (size_t bit = 0; bit < 8 * bytes.size(); bit++) {
        bytes[bit / 8] ^= 1 << bit % 8;
        CHECK(parse_header(bytes.data(), bytes.size()).verdict == header_verdict::corrupt);
        bytes[bit / 8] ^= 1 << bit % 8;
    }
}

TEST_CASE("at Es/N0 -6 dB a list finds headers that plain cancellation misses")
{
    gaussian_noise noise(1);
    header_decoder decoder;
    int plain_errors = 0, list_errors = 0;
    for (uint32_t counter = 0; counter < 300; counter++) {
        const header_bytes sent = pack_header({16384, counter, 7});
        header_values received = encode_header(sent);
        for (float& value : received)
            value += std::sqrt(2.f) * noise.normal();
        plain_errors += decoder.decode(received, 1).front() != sent;
        const auto list = decoder.decode(received, header_decoder::max_list);
        list_errors += std::find(list.begin(), list.end(), sent) == list.end();
    }
    CHECK(plain_errors > 15);
    CHECK(list_errors < 9);
}

TEST_CASE("every length of frame has at most 8% overhead")
{
    size_t too_long = 0;
    for (size_t payload = min_payload; payload <= max_payload; payload++)
        too_long += 92 * frame_length(payload) > 100 * payload;
    CHECK(too_long == 0);
}

TEST_CASE("frames arrive alike however the samples are cut up")
{
    impairments faults;
    faults.clock_offset_ppm = -100;
    faults.carrier_offset = 0.25;
    faults.echo_db = -10;
    faults.phase_noise = 1e-6;
    for (const double ratio : {2.0, 5.7}) {
        const samples air = transmit(2, ratio, 20, faults);
        const std::vector<double> errors = receive(air, ratio, air.size());
        REQUIRE(errors.size() == 2);
        CHECK(errors[1] < 0.016);
        CHECK(receive(air, ratio, 1) == errors);
    }
}

TEST_CASE("frames that are cut, spliced and overwritten give only finite symbols")
{
    const samples air = transmit(2, 2, 10, {});
    gaussian_noise random(2);
    samples mangled;
    for (int piece = 0; piece < 60; piece++) {
        const size_t first = piece % 2 ? random.bits() % air.size() : 0;
        const size_t count = random.bits() % (air.size() - first);
        const float gain = std::exp(5 * random.normal());
        for (size_t i = first; i < first + count; i++)
            mangled.push_back(gain * air[i]);
        for (size_t junk = random.bits() % 4 * 50; junk > 0; junk--) {
            const uint64_t bits = random.bits();
            float parts[2];
            std::memcpy(parts, &bits, sizeof parts);
            mangled.emplace_back(parts[0], parts[1]);
        }
    }
    const std::vector<double> errors = receive(mangled, 2, 5000);
    CHECK(errors.size() > 5);
    for (const double error : errors)
        CHECK(std::isfinite(error));
}
