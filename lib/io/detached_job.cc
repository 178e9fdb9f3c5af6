// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/detached_job.h"

namespace gr::uep
{

template std::future<scheme::sptr> run_detached(std::function<scheme::sptr()>);

} // namespace gr::uep
