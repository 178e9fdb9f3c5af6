// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/synchronizer.h>

#include "blocks/draining_block.h"
#include "phy/single_carrier/frame_receiver.h"

#include <chrono>
#include <mutex>
#include <utility>

namespace gr::uep
{
namespace
{

using clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds status_interval{100};

pmt::pmt_t dictionary(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t result = pmt::make_dict();
    for (const auto& [key, value] : entries)
        result = pmt::dict_add(result, pmt::intern(key), value);
    return result;
}

class synchronizer_block : public synchronizer, public draining_block
{
public:
    synchronizer_block(double samples_per_symbol, double rolloff)
        : gr::block("synchronizer", one_stream(), one_stream()),
          d_kernel(samples_per_symbol, rolloff)
    {
        set_relative_rate(1 / samples_per_symbol);
        message_port_register_out(d_port);
    }

    pmt::pmt_t status() const final
    {
        const std::lock_guard guard(d_status_mutex);
        return dictionary(
            {{"locked", pmt::from_bool(d_status.locked)},
             {"esn0_db", pmt::from_double(d_status.esn0_db)},
             {"level_db", pmt::from_double(d_status.level_db)},
             {"carrier_offset", pmt::from_double(d_status.carrier_offset)},
             {"clock_offset_ppm", pmt::from_double(d_status.clock_offset_ppm)},
             {"inverted", pmt::from_bool(d_status.inverted)},
             {"scheme", pmt::from_uint64(d_status.scheme_identity)},
             {"frames", pmt::from_uint64(d_status.frames)},
             {"frames_lost", pmt::from_uint64(d_status.frames_lost)},
             {"lock_losses", pmt::from_uint64(d_status.lock_losses)},
             {"unsupported_version", pmt::from_uint64(d_status.unsupported_version)}});
    }

    // A new run, or unlock(), begins a new stream, which must not open with the end of a frame.
    bool start() final
    {
        if (nitems_written(0) == 0)
            d_left = 0;
        return true;
    }

private:
    void push(const gr_complex* in, size_t count) final { d_kernel.push(in, count); }

    void finish() final
    {
        d_kernel.finish();
        d_ending = true;
    }

    size_t pull(gr_complex* out, size_t room, uint64_t offset) final
    {
        size_t given = 0;
        while (given < room && (d_left > 0 || start_frame(offset + given))) {
            const size_t count = std::min(d_left, room - given);
            join(d_next, out + given, count);
            d_next = d_next + count;
            d_left -= count;
            given += count;
        }
        return given;
    }

    bool start_frame(uint64_t offset)
    {
        const std::optional<phy::received_frame> frame = d_kernel.next_frame();
        update_status(!frame && std::exchange(d_ending, false));
        if (!frame)
            return false;
        d_next = frame->payload;
        d_left = frame->symbols;
        add_item_tag(0, offset, pmt::intern("n0"), pmt::from_double(frame->n0));
        add_item_tag(0, offset, pmt::intern("frame"),
                     dictionary({{"counter", pmt::from_uint64(d_status.counter)},
                                 {"scheme", pmt::from_uint64(d_status.scheme_identity)},
                                 {"symbols", pmt::from_uint64(frame->symbols)},
                                 {"esn0_db", pmt::from_double(d_status.esn0_db)}}));
        return true;
    }

    void update_status(bool last)
    {
        const phy::receiver_status& now = d_kernel.status();
        const bool news = now.locked != d_status.locked || now.lock_losses != d_status.lock_losses;
        {
            const std::lock_guard guard(d_status_mutex);
            d_status = now;
        }
        if (news || last || clock::now() >= d_next_message) {
            d_next_message = clock::now() + status_interval;
            message_port_pub(d_port, status());
        }
    }

    const pmt::pmt_t d_port = pmt::intern("status");
    phy::frame_receiver d_kernel;
    planar_in d_next{};
    size_t d_left = 0;
    bool d_ending = false;
    clock::time_point d_next_message;
    mutable std::mutex d_status_mutex;
    phy::receiver_status d_status;
};

} // namespace

synchronizer::sptr synchronizer::make(double samples_per_symbol, double rolloff)
{
    return gnuradio::make_block_sptr<synchronizer_block>(samples_per_symbol, rolloff);
}

} // namespace gr::uep
