// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/block.h>

namespace gr::uep::python
{

/// The pybind11 class of a block, with the base classes that GNU Radio's `connect` requires.
template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

/// A Python constructor for a block class that has no static make().
template <typename Block, typename... Arguments>
auto construct()
{
    return py::init(
        [](Arguments... arguments) { return gnuradio::make_block_sptr<Block>(arguments...); });
}

} // namespace gr::uep::python
