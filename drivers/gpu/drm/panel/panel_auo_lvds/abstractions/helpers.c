// SPDX-License-Identifier: GPL-2.0

/* Symbols for functions that are inline in some or all configurations. */

#include "bindings.h"
#include "base/compat/compat.c"
#include "guards/helpers.c"

int panel_rs_backlight_disable(struct backlight_device *bd)
{
	return backlight_disable(bd);
}

int panel_rs_backlight_enable(struct backlight_device *bd)
{
	return backlight_enable(bd);
}

int panel_rs_backlight_get_brightness(const struct backlight_device *bd)
{
	return backlight_get_brightness(bd);
}

s64 panel_rs_boottime_us(void)
{
	return ktime_to_us(ktime_get_boottime());
}

int panel_rs_connector_count(const struct drm_device *drm)
{
	return READ_ONCE(drm->mode_config.num_connector);
}

/* For a display that has not asked. Once it is registered, its connector can gain no property. */
void panel_rs_connector_set_orientation(struct drm_connector *connector, int orientation)
{
	if (!connector->dev->registered)
		drm_connector_set_panel_orientation(connector, orientation);
	else if (connector->display_info.panel_orientation == DRM_MODE_PANEL_ORIENTATION_UNKNOWN)
		connector->display_info.panel_orientation = orientation;
}

const char *panel_rs_dev_name(const struct device *dev)
{
	return dev_name(dev);
}

void panel_rs_list_del(struct list_head *entry)
{
	list_del(entry);
}

void panel_rs_module_put(void)
{
	module_put(THIS_MODULE);
}

struct device_node *panel_rs_of_node_get(struct device_node *np)
{
	return of_node_get(np);
}

void panel_rs_of_node_put(struct device_node *np)
{
	of_node_put(np);
}

struct device_node *panel_rs_of_parse_phandle(const struct device_node *np, const char *name)
{
	return of_parse_phandle(np, name, 0);
}

bool panel_rs_try_module_get(void)
{
	return try_module_get(THIS_MODULE);
}

void panel_rs_usleep_range(unsigned long min, unsigned long max)
{
	usleep_range(min, max);
}
