// SPDX-License-Identifier: GPL-2.0

/*
 * Lets i.MX6UL's own driver retune the video PLL. In QEMU 11.1 a write to that PLL's numerator
 * toggles bits instead of setting them. So this writes the register back to itself before each
 * change, which clears it there, and does nothing to a register that works.
 */

#include <linux/clk.h>
#include <linux/io.h>

#include "rig.h"

static void __iomem *numerator;

static int clear_numerator(struct notifier_block *block, unsigned long event, void *change)
{
	if (event == PRE_RATE_CHANGE)
		writel(readl(numerator), numerator);
	return NOTIFY_OK;
}

static struct notifier_block notifier = { .notifier_call = clear_numerator };

static int video_pll_probe(struct platform_device *pdev)
{
	struct resource *address = platform_get_resource(pdev, IORESOURCE_MEM, 0);
	struct clk *pll = devm_clk_get(&pdev->dev, NULL);

	/* Not requested, since it is the clock driver's. */
	numerator = devm_ioremap(&pdev->dev, address->start, resource_size(address));
	if (!numerator)
		return -ENOMEM;
	return PTR_ERR_OR_ZERO(pll) ?: devm_clk_notifier_register(&pdev->dev, pll, &notifier);
}
RIG_DRIVER(video_pll);
