// SPDX-License-Identifier: GPL-2.0

#include "hooks.h"

#include <rockchip/rockchip_lvds.c>

module_platform_driver(rockchip_lvds_driver);

MODULE_DESCRIPTION("Rockchip LVDS, apart from the rest of its display driver");
MODULE_LICENSE("GPL");
