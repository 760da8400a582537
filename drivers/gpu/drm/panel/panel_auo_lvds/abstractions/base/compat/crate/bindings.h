/* SPDX-License-Identifier: GPL-2.0 */

/* The headers that the trimmed crate and the abstractions take types and functions from. */

#include <linux/acpi.h>
#include <linux/debugfs.h>
#include <linux/errname.h>
#include <linux/of.h>
#include <linux/of_device.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

/* The crate defines it, and checks its type against this. Older headers have no declaration. */
char *rust_fmt_argument(char *buf, char *end, const void *ptr);

const unsigned int RUST_CONST_HELPER_ANY_CPU = WORK_CPU_UNBOUND;
