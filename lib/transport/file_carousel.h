// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/outgoing_passes.h"
#include "transport/packet_source.h"

#include <list>

namespace gr::uep
{

/// A data carousel: sends one pass of each file in turn, and then starts again.
///
/// It reports itself finished once each file has had `passes` passes (never, if that is 0). It
/// still gives packets while other layers keep the transmission going, since repair packets are
/// more useful than idle fill.
class UEP_API file_carousel : public packet_source
{
public:
    /// Reads every file once, for its checksum. `passes` is 0, or at least 1.
    /// \throws std::runtime_error, as next() does, if a file cannot be read.
    file_carousel(const std::vector<named_file>& files, const file_format& format, double passes);

    /// The largest file whose pass takes no more than `packets` packets.
    static uint64_t capacity(size_t body_size, uint64_t packets, size_t name_size, bool is_signed);

    /// Adds a file, whose turn comes before that of any file that has already had a pass.
    void add(std::shared_ptr<outgoing_passes> file);
    void remove(const std::string& name);

    /// The file that is being sent, or null if there are none.
    const outgoing_passes* current() const;

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override;

private:
    bool needs_passes(const outgoing_passes& file) const;
    void end_turn();

    double d_passes;
    std::list<std::shared_ptr<outgoing_passes>> d_files; // in the order of their turns
    size_t d_pending = 0;                                // files that still need passes
    uint64_t d_bytes_sent = 0;
};

} // namespace gr::uep
