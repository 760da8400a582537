// SPDX-License-Identifier: GPL-2.0

/* Stands in for Allwinner's display engine, which makes the pixels that the TCON sends. */

#include <drm/drm_atomic_helper.h>
#include <drm/drm_device.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_plane.h>
#include <drm/drm_vblank.h>

#include <sun4i/sun4i_drv.h>
#include <sun4i/sunxi_engine.h>

#include "stand-ins.h"

static struct drm_plane *planes[2];

static struct drm_plane **make_planes(struct drm_device *drm, struct sunxi_engine *engine)
{
	planes[0] = rig_make_plane(drm);
	return IS_ERR(planes[0]) ? ERR_CAST(planes[0]) : planes;
}

static const struct sunxi_engine_ops ops = { .layers_init = make_planes };
static struct sunxi_engine engine = { .ops = &ops };
static struct sun4i_drv private;

/* As in sun4i_framebuffer_init(): the CRTC is enabled before its planes are touched. */
static const struct drm_mode_config_helper_funcs helpers = {
	.atomic_commit_tail = drm_atomic_helper_commit_tail_rpm,
};

int rig_add_sunxi_engine(struct drm_device *drm)
{
	INIT_LIST_HEAD(&private.engine_list);
	INIT_LIST_HEAD(&private.tcon_list);
	engine.node = drm->dev->of_node;
	list_add(&engine.list, &private.engine_list);
	drm->dev_private = &private;
	drm->mode_config.helper_private = &helpers;
	return drm_vblank_init(drm, 1);
}
