// SPDX-License-Identifier: GPL-2.0

/*
 * A DSI host that sleeps where samsung-dsim does and for as long, lengthens a line as that does, and
 * sets its clock to the lane rate that i.MX8M's PLL would make.
 */

#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/media-bus-format.h>
#include <linux/of_graph.h>

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_mipi_dsi.h>

#include "stand-ins.h"

#ifdef HAS_OLD_BRIDGE_STATE
typedef struct drm_bridge_state bridge_commit;
#else
typedef struct drm_atomic_commit bridge_commit;
#endif

struct dsi {
	struct drm_bridge bridge, *next;
	struct mipi_dsi_host host;
	struct clk *lane_clock;
	u32 lanes, burst_hz;
};

#define PLL_INPUT_HZ 24000000ULL
#define VCO_LEAST_HZ 1050000000
#define VCO_MOST_HZ 2100000000

/* The fastest that is not above @wanted. The input is divided by up to 12, and the VCO by 2^n. */
static u32 pll_rate(u32 wanted)
{
	u32 best = 0;

	for (u32 before = 1; before <= 12; before++) {
		for (u32 after = 1; after <= 32; after *= 2) {
			u64 multiplier = div_u64((u64)wanted * before * after, PLL_INPUT_HZ);
			u64 vco = div_u64(PLL_INPUT_HZ * multiplier, before);

			if (multiplier >= 64 && multiplier < 1024 &&
			    vco >= VCO_LEAST_HZ && vco <= VCO_MOST_HZ)
				best = max_t(u32, best, div_u64(vco, after));
		}
	}
	return best;
}

static bool lengthen_line(struct drm_bridge *bridge, const struct drm_display_mode *asked,
			  struct drm_display_mode *mode)
{
	struct dsi *dsi = container_of(bridge, struct dsi, bridge);
	int more = (mode->hsync_start - mode->hdisplay) % dsi->lanes;

	mode->htotal += more;
	mode->hsync_end += more;
	mode->hsync_start += more;
	drm_mode_set_crtcinfo(mode, 0);
	return true;
}

static void set_lane_rate(struct drm_bridge *bridge, const struct drm_display_mode *asked,
			  const struct drm_display_mode *mode)
{
	struct dsi *dsi = container_of(bridge, struct dsi, bridge);

	clk_set_rate(dsi->lane_clock, pll_rate(dsi->burst_hz ?: mode->clock * (24000 / dsi->lanes)));
}

#ifdef HAS_ATTACH_ENCODER
static int attach_next(struct drm_bridge *bridge, struct drm_encoder *encoder,
		       enum drm_bridge_attach_flags flags)
#else
static int attach_next(struct drm_bridge *bridge, enum drm_bridge_attach_flags flags)
#endif
{
	struct dsi *dsi = container_of(bridge, struct dsi, bridge);

	return drm_bridge_attach(bridge->encoder, dsi->next, bridge, flags);
}

/* samsung_dsim_init_link() sleeps on either side of a reset of its FIFOs. */
static void start(struct drm_bridge *bridge, bridge_commit *commit)
{
	usleep_range(9000, 11000);
	usleep_range(9000, 11000);
}

/* samsung_dsim_suspend() */
static void stop(struct drm_bridge *bridge, bridge_commit *commit)
{
	usleep_range(10000, 20000);
}

static u32 *input_formats(struct drm_bridge *bridge, struct drm_bridge_state *state,
			  struct drm_crtc_state *crtc, struct drm_connector_state *connector,
			  u32 output, unsigned int *count)
{
	static const u32 only = MEDIA_BUS_FMT_RGB888_1X24;

	*count = 1;
	return kmemdup(&only, sizeof(only), GFP_KERNEL);
}

static const struct drm_bridge_funcs bridge_funcs = {
	.attach = attach_next,
	.mode_fixup = lengthen_line,
	.mode_set = set_lane_rate,
	.atomic_pre_enable = start,
	.atomic_post_disable = stop,
	.atomic_get_input_bus_fmts = input_formats,
	.atomic_create_state = drm_atomic_helper_bridge_create_state,
	.atomic_duplicate_state = drm_atomic_helper_bridge_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_bridge_destroy_state,
};

static int chip_arrives(struct mipi_dsi_host *host, struct mipi_dsi_device *device)
{
	struct device_node *chip __free(device_node) =
		of_graph_get_remote_node(host->dev->of_node, 1, 0);
	struct dsi *dsi = container_of(host, struct dsi, host);

	dsi->lanes = device->lanes;
	dsi->next = of_drm_find_and_get_bridge(chip);
	if (!dsi->next)
		return -ENODEV;
	drm_bridge_add(&dsi->bridge);
	return 0;
}

static int chip_leaves(struct mipi_dsi_host *host, struct mipi_dsi_device *device)
{
	struct dsi *dsi = container_of(host, struct dsi, host);

	drm_bridge_remove(&dsi->bridge);
	drm_bridge_put(dsi->next);
	return 0;
}

static const struct mipi_dsi_host_ops host_ops = { .attach = chip_arrives, .detach = chip_leaves };

static int dsi_probe(struct platform_device *pdev)
{
	struct dsi *dsi = devm_drm_bridge_alloc(&pdev->dev, struct dsi, bridge, &bridge_funcs);

	if (IS_ERR(dsi))
		return PTR_ERR(dsi);
	dsi->lane_clock = devm_clk_get(&pdev->dev, NULL);
	if (IS_ERR(dsi->lane_clock))
		return PTR_ERR(dsi->lane_clock);
	of_property_read_u32(pdev->dev.of_node, "samsung,burst-clock-frequency", &dsi->burst_hz);
	dsi->bridge.of_node = pdev->dev.of_node;
	dsi->host.dev = &pdev->dev;
	dsi->host.ops = &host_ops;
	return mipi_dsi_host_register(&dsi->host);
}
RIG_DRIVER(dsi);
