// SPDX-License-Identifier: GPL-2.0

#include "hooks.h"

#if __has_include(<drm/bridge/of-display-mode-bridge.h>)
#include <drm/bridge/of-display-mode-bridge.h>
#elif __has_include(<drm/bridge/imx.h>)
#include <drm/bridge/imx.h>
#endif

/* Only called for a channel that has no panel. */
#define devm_drm_of_display_mode_bridge(...) ERR_PTR(-ENODEV)
#define devm_imx_drm_legacy_bridge(...) ERR_PTR(-ENODEV)

#if __has_include(<imx/ipuv3/imx-ldb.c>)
#include <imx/ipuv3/imx-ldb.c>
#else
#include <imx/imx-ldb.c>
#endif

/* The rest stands in for the IPU's driver. */

int imx_drm_encoder_parse_of(struct drm_device *drm, struct drm_encoder *encoder,
			     struct device_node *np)
{
	return 0;
}

void imx_drm_connector_destroy(struct drm_connector *connector);
void imx_drm_connector_destroy(struct drm_connector *connector)
{
	drm_connector_unregister(connector);
	drm_connector_cleanup(connector);
}
