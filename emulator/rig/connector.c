// SPDX-License-Identifier: GPL-2.0

/* Shows what a panel told its connector, much of which user space cannot see. */

#include <drm/drm_bridge.h>
#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_modes.h>
#include <drm/drm_property.h>

#include "rig.h"

void rig_show_connector(struct seq_file *s, struct drm_connector *connector)
{
	const struct drm_display_info *info = &connector->display_info;
	const struct drm_display_mode *m;

	lockdep_assert_held(&connector->dev->mode_config.mutex);

	list_for_each_entry(m, &connector->modes, head)
		seq_printf(s, "%s: %d %d %d %d %d %d %d %d %d %c%c\n",
			   m->type & DRM_MODE_TYPE_PREFERRED ? "preferred" : "other", m->clock,
			   m->hdisplay, m->hsync_start - m->hdisplay,
			   m->hsync_end - m->hsync_start, m->htotal - m->hsync_end,
			   m->vdisplay, m->vsync_start - m->vdisplay,
			   m->vsync_end - m->vsync_start, m->vtotal - m->vsync_end,
			   m->flags & DRM_MODE_FLAG_NHSYNC ? '-' : '+',
			   m->flags & DRM_MODE_FLAG_NVSYNC ? '-' : '+');
	for (unsigned int i = 0; i < info->num_bus_formats; i++)
		seq_printf(s, "bus_format: %#x\n", info->bus_formats[i]);
	seq_printf(s, "type: %s\n", drm_get_connector_type_name(connector->connector_type));
	seq_printf(s, "bus_flags: %#x\nbpc: %u\n", info->bus_flags, info->bpc);
	seq_printf(s, "size: %ux%u\n", info->width_mm, info->height_mm);
	seq_printf(s, "subpixels: %d\n", info->subpixel_order);
	seq_printf(s, "orientation: %d\n", info->panel_orientation);
	seq_printf(s, "edid_bytes: %zu\n",
		   connector->edid_blob_ptr ? connector->edid_blob_ptr->length : 0);
}

int rig_show_attached_connector(struct seq_file *s, void *unused)
{
	struct device_node *panel __free(device_node) = rig_panel_node();
	struct drm_bridge *bridge = of_drm_find_and_get_bridge(panel);

	if (bridge && bridge->dev) {
		struct drm_connector_list_iter list;
		struct drm_connector *connector;

		/* The bridge's own is unused where the host makes one. */
		guard(mutex)(&bridge->dev->mode_config.mutex);
		drm_connector_list_iter_begin(bridge->dev, &list);
		drm_for_each_connector_iter(connector, &list)
			rig_show_connector(s, connector);
		drm_connector_list_iter_end(&list);
	}
	drm_bridge_put(bridge);
	return 0;
}
