// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_edge.h"

#include "blocks/scheduling.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::uep
{
namespace
{

io_signature::sptr complex_ports(int count)
{
    return io_signature::make(count, count, sizeof(gr_complex));
}

int write_silence(gr_complex* out, int room, uint64_t& left)
{
    const auto count = std::min<uint64_t>(room, left);
    std::fill_n(out, count, 0);
    left -= count;
    return static_cast<int>(count);
}

} // namespace

radio_feed::radio_feed(uint64_t lead_in, uint64_t flush)
    : gr::block("uep_radio_feed", complex_ports(1), complex_ports(1)), d_lead_in(lead_in),
      d_flush(flush)
{
    set_tag_propagation_policy(TPP_DONT);
    set_min_output_buffer(0, 1 << 16);
}

void radio_feed::forecast(int, gr_vector_int& required) { required[0] = !input_has_ended(*this); }

int radio_feed::general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                             gr_vector_void_star& outputs)
{
    auto* out = static_cast<gr_complex*>(outputs[0]);
    if (d_lead_in > 0)
        return write_silence(out, room, d_lead_in);
    if (available[0] == 0 && input_has_ended(*this))
        return d_flush > 0 ? write_silence(out, room, d_flush) : WORK_DONE;

    const int count = std::min(room, available[0]);
    const auto* in = static_cast<const float*>(inputs[0]);
    std::transform(in, in + 2 * count, reinterpret_cast<float*>(out),
                   [](float x) { return std::isnan(x) ? 0 : std::clamp(x, -1.0f, 1.0f); });
    consume_each(count);
    return count;
}

radio_meter::radio_meter() : gr::sync_block("uep_radio_meter", complex_ports(1), complex_ports(0))
{
}

int radio_meter::work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&)
{
    const auto* in = static_cast<const gr_complex*>(inputs[0]);
    d_clipped += std::count_if(in, in + count, [](gr_complex x) {
        return std::max(std::fabs(x.real()), std::fabs(x.imag())) > 0.99f;
    });
    // gr-soapy marks an overflow only by repeating the tags that it put on the first sample.
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, count, d_rate_key);
    d_overflows += std::count_if(tags.begin(), tags.end(), [](auto& tag) { return tag.offset; });
    d_samples += count;
    return count;
}

} // namespace gr::uep
