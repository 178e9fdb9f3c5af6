// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheme_learner.h"

#include "blocks/scheduling.h"
#include "transport/packet.h"

#include <algorithm>

namespace gr::uep
{

using namespace std::chrono_literals;

// A reader may refuse only because it has been busy, so it is asked again now and then.
constexpr unsigned frames_between_tries = 64;
constexpr auto longest_wait = 30s;

static bool carries_packets(const scheme& description)
{
    const auto& bits = description.layer_bits();
    return *std::min_element(bits.begin(), bits.end()) * description.frame_periods() >=
           8 * min_packet_size;
}

std::optional<scheme_learner::lesson> scheme_learner::learn(uint32_t identity,
                                                            const pmt::pmt_t& description)
{
    if (!pmt::is_u8vector(description))
        return std::nullopt;
    const std::vector<uint8_t> elements = pmt::u8vector_elements(description);
    const std::string bytes(elements.begin(), elements.end());
    if (bytes == d_refused && d_frames_to_skip > 0) {
        d_frames_to_skip--;
        return std::nullopt;
    }

    std::future<scheme::sptr> answer = d_reader(identity, bytes);
    const auto deadline = std::chrono::steady_clock::now() + longest_wait;
    const auto ready = [&] {
        return answer.wait_for(0s) == std::future_status::ready;
    };
    while (!ready() && std::chrono::steady_clock::now() < deadline && pause_briefly()) {
    }
    lesson result;
    try {
        result.learned = ready() ? answer.get() : nullptr;
    } catch (const std::exception&) { // counts as a refusal
    }
    if (!result.learned || result.learned->identity() != identity ||
        !carries_packets(*result.learned)) {
        d_refused = bytes;
        d_frames_to_skip = frames_between_tries;
        return std::nullopt;
    }
    d_kept.push_back(identity);
    if (d_kept.size() > most_kept) {
        result.forgotten = d_kept.front();
        d_kept.pop_front();
    }
    return result;
}

} // namespace gr::uep
