// SPDX-License-Identifier: GPL-2.0

/* The registers and neighbours that let real transmitters' drivers run on the emulated i.MX6UL. */

#include "stand-ins.h"

static struct platform_driver *const drivers[] = {
	&rig_registers_driver, &rig_i2c_driver, &rig_dsi_driver, &rig_imx8mp_clocks_driver,
	&rig_master_driver,
};

static int __init stand_ins_init(void)
{
	return platform_register_drivers(drivers, ARRAY_SIZE(drivers));
}
module_init(stand_ins_init);

MODULE_DESCRIPTION("Stand-ins for the hardware around LVDS transmitters");
MODULE_LICENSE("GPL");
