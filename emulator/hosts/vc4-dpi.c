// SPDX-License-Identifier: GPL-2.0

#include "hooks.h"
#include "vc4-part.h"

#include <vc4/vc4_dpi.c>

module_platform_driver(vc4_dpi_driver);

MODULE_DESCRIPTION("VC4 DPI, apart from the rest of its display driver");
