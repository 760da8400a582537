// SPDX-License-Identifier: GPL-2.0

#include "hooks.h"

#include <sun4i/sun4i_tcon.c>

/*
 * Only called for a panel that is not also a "panel-lvds", which then gets no connector. An error
 * would free the CRTC while DRM still has it.
 */
int sun4i_rgb_init(struct drm_device *drm, struct sun4i_tcon *tcon)
{
	return 0;
}
