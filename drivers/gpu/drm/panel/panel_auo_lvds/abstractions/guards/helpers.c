// SPDX-License-Identifier: GPL-2.0

/* What the guards need of C's inline functions and of structures that the bindings keep opaque. */

#include <linux/freezer.h>

struct workqueue_struct *panel_rs_alloc_freezable_workqueue(const char *name)
{
	return alloc_workqueue("%s", WQ_UNBOUND | WQ_FREEZABLE, 0, name);
}

void panel_rs_device_lock(struct device *dev)
{
	device_lock(dev);
}

bool panel_rs_device_trylock(struct device *dev)
{
	return device_trylock(dev);
}

void panel_rs_device_unlock(struct device *dev)
{
	device_unlock(dev);
}

/* DRM keeps its class to itself, but the driver core names a folder after it. */
bool panel_rs_device_has_drm(const struct device *dev)
{
	struct kernfs_node *folder = dev->kobj.sd ? sysfs_get_dirent(dev->kobj.sd, "drm") : NULL;

	sysfs_put(folder);
	return folder;
}

/* The driver core shows a bus's drivers_autoprobe only through that file, so ask its attribute. */
bool panel_rs_device_may_autoprobe(const struct device *dev)
{
	struct kernfs_node *file;
	bool may = false;
	char *page;

	if (!IS_ENABLED(CONFIG_SYSFS) || !dev->bus)
		return true;

	file = sysfs_get_dirent(bus_get_kset(dev->bus)->kobj.sd, "drivers_autoprobe");
	page = (char *)get_zeroed_page(GFP_KERNEL);
	if (file && page) {
		struct attribute *attribute = file->priv;

		container_of(attribute, struct bus_attribute, attr)->show(dev->bus, page);
		may = page[0] == '1';
	}
	free_page((unsigned long)page);
	sysfs_put(file);
	return may;
}

/* True from before the queues freeze to just before they thaw, and while a v1 cgroup is frozen. */
bool panel_rs_is_freezing(void)
{
#ifdef CONFIG_FREEZER
	return static_key_enabled(&freezer_active);
#else
	return false;
#endif
}

void panel_rs_sleep_freezably(unsigned int ms)
{
	set_current_state(TASK_IDLE | TASK_FREEZABLE);
	schedule_timeout(msecs_to_jiffies(ms));
}
