// SPDX-License-Identifier: GPL-2.0

#include <sun4i/sun4i_lvds.c>
