// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/outgoing_passes.h"

namespace gr::uep
{

/// The packets that serve a layer's files together: their file list, and their joint repair.
///
/// A file's own repair pieces cannot save a small file from a burst, nor all of thousands of files
/// from bad luck. Joint repair codes the files as one, so any piece makes up for a loss in any
/// file.
class outgoing_set
{
public:
    /// \param files at most max_listed_files
    outgoing_set(std::vector<std::shared_ptr<outgoing_passes>> files, bool more_to_come,
                 const file_format& format);

    /// The packets in one pass of all the files, without the list.
    uint64_t pass_packets() const { return d_pass_packets; }

    /// The list's packets are spread evenly among the others, so that a burst takes few of them.
    /// Call count_packet() for each of the others.
    bool list_is_due() const { return d_list_credit >= d_pass_packets; }
    void count_packet();
    bool list_was_sent() const { return d_list_sent >= d_list_chunks; }
    packet_header next_of_list(uint8_t* body);

    bool can_repair() const { return d_repair && !d_repair->lacks_room(); }

    /// Whether other packets should come first, so that the next repair pieces can be computed.
    bool needs_pause() const { return d_needs_pause; }

    /// Returns nothing if can_repair() has become false.
    /// \throws std::runtime_error, as count_packet() does, if last_read() cannot be read.
    std::optional<packet_header> next_of_repair(uint8_t* body);
    const outgoing_passes* last_read() const { return d_joint.last_read; }

private:
    /// The files end to end, each padded to whole chunks.
    struct joint_file : file_content {
        uint64_t size() const override { return uint64_t{first_chunks.back()} * chunk_size; }
        void read(uint64_t offset, uint8_t* bytes, size_t count) override;

        std::vector<std::shared_ptr<outgoing_passes>> files;
        std::vector<uint32_t> first_chunks;
        size_t chunk_size = 0;
        const outgoing_passes* last_read = nullptr;
    };

    uint64_t d_pass_packets = 0;
    uint64_t d_packets = 0;

    memory_file d_list;
    size_t d_list_piece_size;
    uint64_t d_list_id, d_list_chunks, d_list_start;
    uint64_t d_list_quota;  // the list's packets in each pass
    uint64_t d_list_credit; // in 1 / d_pass_packets of a packet
    uint64_t d_list_sent = 0;
    std::optional<repair_encoder> d_list_repair;

    joint_file d_joint;
    uint64_t d_joint_id;
    std::optional<repair_encoder> d_repair;
    uint64_t d_pass; // of the next repair piece; it does not wrap
    uint32_t d_index = 0;
    bool d_needs_pause = false;
};

} // namespace gr::uep
