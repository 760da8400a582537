/* SPDX-License-Identifier: GPL-2.0 */

/* Makes each register write of the driver that follows known to the stand-in, as it happens. */

#include <linux/io.h>
#include <linux/module.h>
#include <linux/regmap.h>

#include "stand-ins/stand-ins.h"

#define NOTED(write) ({ int result = (write); rig_registers_written(); result; })

#undef iowrite32
#undef writel
#undef writel_relaxed
#define writel(value, address) \
	((void)NOTED((__raw_writel(value, address), 0)))
#define writel_relaxed writel
#define iowrite32 writel
#define regmap_write(...) NOTED(regmap_write(__VA_ARGS__))
#define regmap_update_bits(...) NOTED(regmap_update_bits(__VA_ARGS__))
