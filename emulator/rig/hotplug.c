// SPDX-License-Identifier: GPL-2.0

/*
 * The debugfs file "hotplug": a write returns once each display has dealt with its first hotplug
 * event. That event lights the panel, and the DRM core may put it off for 10 s.
 */

#include <drm/drm_device.h>
#include <drm/drm_file.h>

#include "rig.h"

static int is_card(struct device *dev, void *unused)
{
	return dev->type && !strcmp(dev->type->name ?: "", "drm_minor");
}

static int flush_card(struct device *card, void *unused)
{
	struct drm_mode_config *config;
	struct drm_minor *minor;

	if (!is_card(card, NULL))
		return 0;

	minor = dev_get_drvdata(card);
	config = &minor->dev->mode_config;
	/* The work puts itself off again if it finds the display locked. */
	while (config->poll_enabled && flush_delayed_work(&config->output_poll_work) &&
	       READ_ONCE(config->delayed_event))
		;
	return 0;
}

static int flush_display(struct device *dev, void *unused)
{
	if (!device_for_each_child(dev, NULL, is_card))
		return 0;

	/* This waits for a probe that is under way, and keeps the driver bound. */
	device_lock(dev);
	device_for_each_child(dev, NULL, flush_card);
	device_unlock(dev);
	return 0;
}

static ssize_t hotplug_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	/* A component master binds in the probe of its last part, without its own lock. */
	wait_for_device_probe();
	bus_for_each_dev(&platform_bus_type, NULL, NULL, flush_display);
	return len;
}

static const struct file_operations hotplug_fops = { .write = hotplug_write };

void rig_add_hotplug_file(struct dentry *directory)
{
	debugfs_create_file("hotplug", 0200, directory, NULL, &hotplug_fops);
}
