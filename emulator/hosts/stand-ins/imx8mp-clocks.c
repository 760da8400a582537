// SPDX-License-Identifier: GPL-2.0

/*
 * The two dividers behind i.MX8M Plus's video PLL, with the numbers that they have in that SoC's
 * device tree. They are run by the kernel's own code, on registers in RAM. The PLL is this node's
 * clock, since the kernel's code for that overflows on a 32-bit CPU.
 */

#include <linux/clk.h>

#include <dt-bindings/clock/imx8mp-clock.h>
#include <imx/clk.h>

#include "stand-ins.h"

#define LDB_ROOT 0x0
#define PIXEL_ROOT 0x80

static struct clk_hw *pll, *ldb, *pixel;

static struct clk_hw *find(struct of_phandle_args *specifier, void *unused)
{
	switch (specifier->args[0]) {
	case IMX8MP_VIDEO_PLL1:
	case IMX8MP_VIDEO_PLL1_OUT:
		return pll;
	case IMX8MP_CLK_MEDIA_LDB:
		return ldb;
	case IMX8MP_CLK_MEDIA_DISP2_PIX:
		return pixel;
	}
	return ERR_PTR(-ENOENT);
}

static int imx8mp_clocks_probe(struct platform_device *pdev)
{
	void __iomem *base = devm_platform_ioremap_resource(pdev, 0);
	struct clk *input = devm_clk_get(&pdev->dev, NULL);
	const unsigned long flags = CLK_SET_RATE_NO_REPARENT;
	const char *parents[2];

	if (IS_ERR(base) || IS_ERR(input))
		return PTR_ERR_OR_ZERO(base) ?: PTR_ERR(input);
	pll = __clk_get_hw(input);
	/* That code needs more than one. Registers that are 0 select the first. */
	parents[0] = clk_hw_get_name(pll);
	parents[1] = "osc";

	ldb = __imx8m_clk_hw_composite("media_ldb", parents, 2, base + LDB_ROOT, 0, flags);
	/* As in Linux 7.3, the pixel clock may retune the PLL. */
	pixel = __imx8m_clk_hw_composite("media_disp2_pix", parents, 2, base + PIXEL_ROOT,
					 IMX_COMPOSITE_BUS, flags | CLK_SET_RATE_PARENT);
	return PTR_ERR_OR_ZERO(ldb) ?: PTR_ERR_OR_ZERO(pixel) ?:
	       devm_of_clk_add_hw_provider(&pdev->dev, find, NULL);
}
RIG_DRIVER(imx8mp_clocks);
