// SPDX-License-Identifier: GPL-2.0

#include "vc4-part.h"

#include <vc4/vc4_dsi.c>

module_platform_driver(vc4_dsi_driver);

MODULE_DESCRIPTION("VC4 DSI, apart from the rest of its display driver");
