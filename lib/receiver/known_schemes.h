// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/selective_decoder.h"
#include "receiver/margin_meter.h"
#include "transport/packet_layout.h"

#include <deque>
#include <functional>
#include <future>
#include <map>

namespace gr::uep
{

/// A scheme that a receiver can decode, and what the receiver keeps for it between frames.
struct known_scheme {
    struct metered_decoder : selective_decoder {
        explicit metered_decoder(const scheme::sptr& description);
        margin_meter meter;
    };

    explicit known_scheme(scheme::sptr given);

    const scheme::sptr description;
    const std::vector<packet_layout> layouts;
    std::shared_ptr<metered_decoder> decoder; ///< null until its first frame, to save memory
    uint32_t delivered = 0; ///< bit i is set if layer i + 1 had a good packet in its last frame

    std::string announced;              ///< the last description heard with its identity
    std::shared_ptr<known_scheme> twin; ///< the scheme of that description, if it is another one
};

/// The schemes that a receiver was given, and the last few that stations have announced.
/// Announcements are untrusted, so the memory and time that they can take are bounded.
class known_schemes
{
public:
    /// Starts to build a scheme from its identity and its announced description. Null refuses it.
    using reader = std::function<std::future<scheme::sptr>(uint32_t, const std::string&)>;

    static constexpr size_t most_learned = 4;

    explicit known_schemes(const std::vector<scheme::sptr>& given);

    /// Lets learn() work. A wait for the reader ends early once `stopping` returns true.
    void set_reader(reader read, std::function<bool()> stopping);

    /// Null if the scheme is not known.
    std::shared_ptr<known_scheme> find(uint32_t identity) const;

    /// Call it for each frame of an unknown scheme. It waits for the reader, and returns whether
    /// the scheme is now known. Beyond most_learned, the scheme that was learned first is
    /// forgotten.
    bool learn(uint32_t identity, const std::string& description);

    /// The scheme of a frame whose station has announced `description`. That is `known`, unless the
    /// description gives different codes with the same identity. The identity samples only one word
    /// of each code, so short codes can share it by chance.
    std::shared_ptr<known_scheme> as_announced(const std::shared_ptr<known_scheme>& known,
                                               uint32_t identity, const std::string& description);

private:
    scheme::sptr build(uint32_t identity, const std::string& description) const;

    std::map<uint32_t, std::shared_ptr<known_scheme>> d_schemes;
    reader d_read;
    std::function<bool()> d_stopping;
    std::deque<uint32_t> d_learned; // oldest first
    std::string d_refused;
    unsigned d_frames_to_skip = 0;
};

} // namespace gr::uep
