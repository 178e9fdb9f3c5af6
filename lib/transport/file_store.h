// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_content.h"
#include "transport/packet.h"

#include <memory>

namespace gr::uep
{

/// Where received files are put together and kept.
///
/// Its functions, and those of a draft, throw std::runtime_error if the storage is full or fails.
class file_store
{
public:
    /// A file being written. Nothing is left of it unless it is published.
    class draft : public file_content
    {
    public:
        /// False if the store's limit does not allow it.
        virtual bool write(uint64_t offset, byte_span bytes) = 0;
        virtual void resize(uint64_t size) = 0;

        /// Keeps a verified file among the layer's, never replacing anything, and returns its name.
        /// If a different file has the name, `mark` is added. Nothing if no name is free.
        virtual std::optional<std::string> publish(unsigned layer, const manifest& description,
                                                   const std::string& mark) = 0;
    };

    virtual ~file_store() = default;

    /// Whether the limits leave room for one more file of this size.
    virtual bool admits(uint64_t size) const = 0;

    /// The store must outlive the draft.
    virtual std::unique_ptr<draft> new_draft() = 0;
};

} // namespace gr::uep
