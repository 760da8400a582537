// SPDX-License-Identifier: GPL-2.0

#if __has_include(<sun4i/sun4i_tcon_dclk.c>)
#include <sun4i/sun4i_tcon_dclk.c>
#else
#include <sun4i/sun4i_dotclock.c>
#endif
