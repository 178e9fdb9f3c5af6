// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/uep/awgn.h>
#include <gnuradio/uep/component_decoder.h>
#include <gnuradio/uep/multilevel_encoder.h>
#include <gnuradio/uep/multistage_decoder.h>
#include <gnuradio/uep/parallel_iq_decoder.h>
#include <gnuradio/uep/stage_demapper.h>

namespace gr::uep::python
{
namespace
{

template <typename Block>
block_class<Block> bind_block(py::module_& module, const char* name)
{
    return block_class<Block>(module, name).def(py::init(&Block::make));
}

template <typename Block>
void bind_noise_aware(py::module_& module, const char* name)
{
    bind_block<Block>(module, name)
        .def("set_n0", &Block::set_n0, py::arg("n0"))
        .def("n0", &Block::n0);
}

const binding coding_blocks([](py::module_& module) {
    bind_block<multilevel_encoder>(module, "multilevel_encoder");
    bind_block<component_decoder>(module, "component_decoder");
    bind_noise_aware<multistage_decoder>(module, "multistage_decoder");
    bind_noise_aware<parallel_iq_decoder>(module, "parallel_iq_decoder");
    bind_noise_aware<stage_demapper>(module, "stage_demapper");
    bind_block<awgn>(module, "awgn")
        .def("set_esn0_db", &awgn::set_esn0_db, py::arg("esn0_db"))
        .def("esn0_db", &awgn::esn0_db);
});

} // namespace
} // namespace gr::uep::python
