// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/known_schemes.h"

#include "phy/frame/test_pattern.h"
#include "util/split_mix.h"

#include <algorithm>

namespace gr::uep
{
namespace
{

using namespace std::chrono_literals;

// A reader may have refused only because it was busy, so it is asked again now and then.
constexpr unsigned frames_between_tries = 64;
constexpr auto longest_build = 30s;

bool carries_packets(const scheme& description)
{
    const auto& bits = description.layer_bits();
    return *std::min_element(bits.begin(), bits.end()) * description.frame_periods() >=
           8 * min_packet_size;
}

/// Two different linear encoders disagree on at least half of all messages, so 32 tell them apart.
bool encode_alike(const code& one, const code& other)
{
    constexpr size_t words = 32;
    if (one.length() != other.length() || one.dimension() != other.dimension())
        return false;
    std::vector<uint8_t> messages(words * one.dimension()), ours(words * one.length()),
        theirs(ours);
    uint64_t state = 0;
    std::generate(messages.begin(), messages.end(), [&] { return split_mix(state) & 1; });
    one.encode(messages.data(), ours.data(), words);
    other.encode(messages.data(), theirs.data(), words);
    return ours == theirs;
}

bool have_same_codes(const scheme& one, const scheme& other)
{
    const auto same_level = [](const level& a, const level& b) {
        return encode_alike(*a.component, *b.component);
    };
    const auto same_slot = [&](const slot& a, const slot& b) {
        return std::equal(a.levels.begin(), a.levels.end(), b.levels.begin(), b.levels.end(),
                          same_level);
    };
    return std::equal(one.slots().begin(), one.slots().end(), other.slots().begin(),
                      other.slots().end(), same_slot);
}

} // namespace

known_scheme::metered_decoder::metered_decoder(const scheme::sptr& description)
    : selective_decoder(description, packet_bits(*description)),
      meter(description, packet_bits(*description), information())
{
}

known_scheme::known_scheme(scheme::sptr given)
    : description(std::move(given)), layouts(packet_layouts(*description))
{
}

known_schemes::known_schemes(const std::vector<scheme::sptr>& given)
{
    for (const auto& description : given)
        d_schemes.try_emplace(description->identity(), std::make_shared<known_scheme>(description));
}

void known_schemes::set_reader(reader read, std::function<bool()> stopping)
{
    d_read = std::move(read);
    d_stopping = std::move(stopping);
}

std::shared_ptr<known_scheme> known_schemes::find(uint32_t identity) const
{
    const auto found = d_schemes.find(identity);
    return found == d_schemes.end() ? nullptr : found->second;
}

bool known_schemes::learn(uint32_t identity, const std::string& description)
{
    if (!d_read)
        return false;
    if (description == d_refused && d_frames_to_skip > 0) {
        d_frames_to_skip--;
        return false;
    }
    const scheme::sptr built = build(identity, description);
    if (!built) {
        d_refused = description;
        d_frames_to_skip = frames_between_tries;
        return false;
    }
    const uint32_t own = built->identity();
    d_schemes[own] = std::make_shared<known_scheme>(built);
    d_schemes[own]->announced = description;
    d_learned.push_back(own);
    if (d_learned.size() > most_learned) {
        d_schemes.erase(d_learned.front());
        d_learned.pop_front();
    }
    return true;
}

std::shared_ptr<known_scheme>
known_schemes::as_announced(const std::shared_ptr<known_scheme>& known, uint32_t identity,
                            const std::string& description)
{
    if (d_read && description != known->announced) {
        const scheme::sptr built = build(identity, description);
        const bool differs = built && !have_same_codes(*built, *known->description);
        known->twin = differs ? std::make_shared<known_scheme>(built) : nullptr;
        known->announced = description;
    }
    return known->twin ? known->twin : known;
}

/// Null if the description is refused, or does not give a usable scheme of that identity, which may
/// be that of its test signal.
scheme::sptr known_schemes::build(uint32_t identity, const std::string& description) const
{
    const auto deadline = std::chrono::steady_clock::now() + longest_build;
    try {
        std::future<scheme::sptr> built = d_read(identity, description);
        while (built.wait_for(2ms) == std::future_status::timeout)
            if (d_stopping() || std::chrono::steady_clock::now() > deadline)
                return nullptr;
        const scheme::sptr made = built.get();
        const bool fits = made && (made->identity() == identity ||
                                   made->identity() == phy::test_identity(identity));
        return fits && carries_packets(*made) ? made : nullptr;
    } catch (const std::exception&) {
        return nullptr; // an announcement must not be able to end the receiver
    }
}

} // namespace gr::uep
