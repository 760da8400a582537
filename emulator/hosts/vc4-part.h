/* SPDX-License-Identifier: GPL-2.0 */

/* Stands in for the rest of vc4, around the one part of it that follows. */

#include <vc4/vc4_drv.h>

/* Its first parameter and its result differ between kernels. */
#define vc4_debugfs_add_regset32(parent, name, set) ({ (void)(parent); (void)(set); 0; })

#define vc4_ioremap_regs devm_platform_ioremap_resource

MODULE_LICENSE("GPL");
