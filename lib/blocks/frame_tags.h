// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <optional>
#include <vector>

// The tags on a stream of symbols. docs/blocks.md says what they mean.
namespace gr::uep
{

struct tag_keys {
    const pmt::pmt_t frame = pmt::intern("frame");
    const pmt::pmt_t n0 = pmt::intern("n0");
    const pmt::pmt_t reliability = pmt::intern("reliability");
    const pmt::pmt_t scheme_description = pmt::intern("scheme_description");
    const pmt::pmt_t level_db = pmt::intern("level_db"); ///< on the modulator's samples
};

const tag_keys& keys();

/// The value of a tag with this key, if it is a real or a whole number.
std::optional<double> number_in(const gr::tag_t& tag, const pmt::pmt_t& key);

/// An entry of a `frame` tag. Nothing if the tag is another, or has no such entry.
std::optional<uint64_t> frame_field(const gr::tag_t& tag, const char* name);

/// The reliabilities (channel state information) of a stream's symbols. A `reliability` tag holds
/// the values from its offset on, and a symbol that no tag covers has 1.
class reliability_tags
{
public:
    /// Takes any tag, in the stream's order. A `frame` tag cancels the earlier reliabilities.
    void read(const gr::tag_t& tag);

    /// The values for `count` symbols from offset `first`, or null if no tag covers any. They are
    /// valid until the next call, which must ask for later symbols.
    const float* take(uint64_t first, size_t count);

    void clear() { d_tags.clear(); }

private:
    std::vector<gr::tag_t> d_tags;
    std::vector<float> d_values;
};

} // namespace gr::uep
