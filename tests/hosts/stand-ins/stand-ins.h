/* SPDX-License-Identifier: GPL-2.0 */

#ifndef STAND_INS_H
#define STAND_INS_H

#include "../../rig/rig.h"

struct drm_device;

extern struct platform_driver rig_dsi_driver, rig_i2c_driver, rig_master_driver,
	rig_registers_driver;

/* Moves the recorded line. `format` is what the host's registers say as the signal starts. */
void rig_set_signal(bool on, u32 format);

void rig_registers_written(void);

struct drm_plane *rig_make_plane(struct drm_device *drm);

/* Gives Allwinner's TCON what it makes its own CRTC from. */
int rig_add_sunxi_engine(struct drm_device *drm);

#endif
