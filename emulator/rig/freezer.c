// SPDX-License-Identifier: GPL-2.0

/*
 * The debugfs file "probe-when-freezing": after a write, the panel is probed as the next suspend
 * freezes the kernel's threads. A deferred probe can come at that moment.
 */

#include <linux/freezer.h>
#include <linux/kthread.h>
#include <linux/of_platform.h>

#include "rig.h"

static int probe_when_freezing(void *unused)
{
	struct device_node *node __free(device_node) = rig_panel_node();
	struct platform_device *panel = of_find_device_by_node(node);
	int ret;

	if (!panel)
		return -ENODEV;

	set_freezable();
	while (!freezing(current))
		schedule_timeout_interruptible(HZ);
	ret = device_attach(&panel->dev);
	platform_device_put(panel);
	return ret;
}

static ssize_t freezer_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	return PTR_ERR_OR_ZERO(kthread_run(probe_when_freezing, NULL, "rig-freezer")) ?: len;
}

static const struct file_operations freezer_fops = { .write = freezer_write };

void rig_add_freezer_file(struct dentry *directory)
{
	debugfs_create_file("probe-when-freezing", 0200, directory, NULL, &freezer_fops);
}
