// SPDX-License-Identifier: GPL-2.0

/* The debugfs file "overlay": a write applies a compiled overlay, or removes the one in force. */

#include <linux/slab.h>

#include "rig.h"

static ssize_t overlay_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	void *blob __free(kfree) = memdup_user(from, len);
	static int applied;

	if (IS_ERR(blob))
		return PTR_ERR(blob);
	if (applied)
		return of_overlay_remove(&applied) ?: len;
#ifdef HAS_OVERLAY_BASE
	return of_overlay_fdt_apply(blob, len, &applied, NULL) ?: len;
#else
	return of_overlay_fdt_apply(blob, len, &applied) ?: len;
#endif
}

static const struct file_operations overlay_fops = { .write = overlay_write };

void rig_add_overlay_file(struct dentry *directory)
{
	debugfs_create_file("overlay", 0200, directory, NULL, &overlay_fops);
}
