// SPDX-License-Identifier: GPL-2.0

#include "hooks.h"

#include <vc4/vc4_drv.h>

/* Its first parameter and its result differ between kernels. */
#define vc4_debugfs_add_regset32(parent, name, set) ({ (void)(parent); (void)(set); 0; })

#include <vc4/vc4_dpi.c>

/* The rest stands in for the other parts of vc4. */

void __iomem *vc4_ioremap_regs(struct platform_device *pdev, int index)
{
	return devm_platform_ioremap_resource(pdev, index);
}

module_platform_driver(vc4_dpi_driver);

MODULE_DESCRIPTION("VC4 DPI, apart from the rest of its display driver");
MODULE_LICENSE("GPL");
