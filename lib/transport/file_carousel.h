// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/outgoing_set.h"
#include "transport/packet_source.h"

#include <list>

namespace gr::uep
{

/// A data carousel: sends one pass of each file in turn, and then starts again.
///
/// If the format has a file list, every second round is one of joint repair, which lasts as long as
/// a pass of all the files and counts as one for each. A change to the files starts that afresh.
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

    /// Moves on through the files by the fractional part of `pass`, so that a station with short
    /// time slots does not always begin with the same one.
    void start_at(double pass);

    /// Whether the file list is to say that more files are about to be added.
    void set_more_to_come(bool more);

    /// The file that is being sent or that next() has failed to read, or null if there are none.
    const outgoing_passes* current() const;

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override;

private:
    bool needs_passes(const outgoing_passes& file) const;
    void end_turn();
    void update_set();
    void share_passes();
    bool needs_joint_repair() const;
    packet_header next_of_set(uint8_t* body);
    packet_header next_of_file(uint8_t* body);

    file_format d_format;
    double d_passes;
    double d_own_passes; // what is left of d_passes after joint repair
    std::list<std::shared_ptr<outgoing_passes>> d_files; // in the order of their turns
    size_t d_pending = 0;                                // files that still need passes
    uint64_t d_bytes_sent = 0;

    std::optional<outgoing_set> d_set;
    bool d_files_changed = true; // since d_set was made
    bool d_more_to_come = false;
    const outgoing_passes* d_failed = nullptr;
    uint64_t d_round_packets = 0; // of the files' own, since the last round of joint repair
    uint64_t d_joint_left = 0;    // in the present round
    uint64_t d_joint_sent = 0;
};

} // namespace gr::uep
