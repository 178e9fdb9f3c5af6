// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/byte_order.h"
