// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_uep_EXPORTS
#define UEP_API __GR_ATTR_EXPORT
#else
#define UEP_API __GR_ATTR_IMPORT
#endif
