/* SPDX-License-Identifier: GPL-2.0 */

#ifndef STAND_INS_H
#define STAND_INS_H

#include "../../rig/rig.h"

struct drm_device;

extern struct platform_driver rig_dsi_driver, rig_i2c_driver, rig_imx8mp_clocks_driver,
	rig_master_driver, rig_registers_driver;

/* Moves the recorded line. */
void rig_set_signal(bool on);

/* Registers for the meter, of parts that have none in memory. common.dtsi has their addresses. */
enum rig_shown {
	RIG_CRTC_SIZE,
	RIG_CRTC_H_TOTAL,
	RIG_CRTC_V_TOTAL,
	RIG_CHIP_FORMAT,
	RIG_CHIP_DIVIDER,
	RIG_CHIP_DEPTH,
};

void rig_show(enum rig_shown what, u32 value);

void rig_registers_written(void);

struct drm_plane *rig_make_plane(struct drm_device *drm);

/* Gives Allwinner's TCON what it makes its own CRTC from. */
int rig_add_sunxi_engine(struct drm_device *drm);

#endif
