// SPDX-License-Identifier: GPL-2.0

#include "hooks.h"

/* Its header would otherwise define stubs for what it exports. */
#define CONFIG_DRM_RCAR_LVDS_MODULE 1
#if __has_include(<renesas/rcar-du/rcar_lvds.c>)
#include <renesas/rcar-du/rcar_lvds.c>
#else
#include <rcar-du/rcar_lvds.c>
#endif
