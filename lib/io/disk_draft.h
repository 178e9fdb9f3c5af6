// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/output_folder.h"

namespace gr::uep
{

/// An unfinished file in an output_folder, against whose limit it counts.
class output_folder::disk_draft : public draft
{
public:
    disk_draft(output_folder& folder, unsigned layer, unfinished_folder::files files);
    ~disk_draft() override;

    writable_file& content() override { return d_content; }
    writable_file& record() override { return d_record; }
    std::optional<std::string> publish(const std::string& name, const std::string& mark) override;
    void discard() override;

private:
    class part : public writable_file
    {
    public:
        part(disk_draft& owner, descriptor opened);
        ~part() override { d_folder.d_bytes -= charged; }

        uint64_t size() const override { return d_size; }
        void read(uint64_t offset, uint8_t* bytes, size_t count) override;
        bool write(uint64_t offset, byte_span bytes) override;
        void truncate(uint64_t size) override;

        descriptor file;
        uint64_t charged = 0;

    private:
        disk_draft& d_owner;
        output_folder& d_folder;
        uint64_t d_size = 0;
        uint64_t d_blocks = 0; // bytes in the disk blocks that writes have touched
        uint64_t d_last_block = UINT64_MAX;
    };

    uint64_t overdraft(uint64_t more_record) const;
    bool move_to(const std::string& path) const;
    bool replace(const std::string& path);

    output_folder& d_folder;
    unsigned d_layer;
    std::string d_stem; // empty once it is discarded
    part d_content;
    part d_record;
};

} // namespace gr::uep
