// SPDX-License-Identifier: GPL-2.0

/*
 * A clock that makes a source times a multiplier over a divisor, for an SoC whose own clock driver
 * cannot run here. It takes the fastest rate that is not above the request.
 *
 *	rig,sources	rates in hertz; without any it makes every rate, as a synthesiser chip does
 *	rig,multiplier	the least and the greatest; 1 by default
 *	rig,divisors	the divisors; by default each from 1 to rig,last-divisor, or just 1
 *	rig,nearest	takes the nearest rate instead
 */

#include <linux/clk-provider.h>
#include <linux/math64.h>

#include "rig.h"

#define MOST_SOURCES 4
#define MOST_DIVISORS 256

struct clock {
	struct clk_hw hw;
	unsigned long rate;
	u32 sources[MOST_SOURCES], multiplier[2], divisors[MOST_DIVISORS];
	int source_count, divisor_count;
	bool takes_nearest;
};

static s64 distance(const struct clock *clock, s64 rate, s64 wanted)
{
	/* A rate that is too high is the last resort. */
	return abs(rate - wanted) + (rate > wanted && !clock->takes_nearest ? U32_MAX : 0);
}

static int determine_rate(struct clk_hw *hw, struct clk_rate_request *request)
{
	const struct clock *clock = container_of(hw, struct clock, hw);
	s64 wanted = request->rate, best = 0;

	for (int i = 0; i < clock->source_count * clock->divisor_count; i++) {
		u64 source = clock->sources[i / clock->divisor_count];
		u32 divisor = clock->divisors[i % clock->divisor_count];
		u32 below = div_u64(wanted * divisor, source);

		for (u32 m = below; m <= below + 1; m++) {
			u32 multiplier = clamp(m, clock->multiplier[0], clock->multiplier[1]);
			s64 rate = div_u64(source * multiplier, divisor);

			if (!best || distance(clock, rate, wanted) < distance(clock, best, wanted))
				best = rate;
		}
	}
	request->rate = best ?: wanted;
	return 0;
}

static int set_rate(struct clk_hw *hw, unsigned long rate, unsigned long parent_rate)
{
	container_of(hw, struct clock, hw)->rate = rate;
	return 0;
}

static unsigned long get_rate(struct clk_hw *hw, unsigned long parent_rate)
{
	return container_of(hw, struct clock, hw)->rate;
}

static const struct clk_ops ops = {
	.determine_rate = determine_rate,
	.set_rate = set_rate,
	.recalc_rate = get_rate,
};

static void read_limits(struct clock *clock, const struct device_node *node)
{
	u32 last = 1;

	clock->takes_nearest = of_property_read_bool(node, "rig,nearest");
	clock->source_count = max(0, of_property_read_variable_u32_array(node, "rig,sources",
						clock->sources, 1, MOST_SOURCES));
	clock->multiplier[0] = 1;
	clock->multiplier[1] = 1;
	of_property_read_u32_array(node, "rig,multiplier", clock->multiplier, 2);

	clock->divisor_count = of_property_read_variable_u32_array(node, "rig,divisors",
						clock->divisors, 1, MOST_DIVISORS);
	if (clock->divisor_count > 0)
		return;
	of_property_read_u32(node, "rig,last-divisor", &last);
	clock->divisor_count = min_t(u32, last, MOST_DIVISORS);
	for (int i = 0; i < clock->divisor_count; i++)
		clock->divisors[i] = i + 1;
}

static int clock_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct clock *clock = devm_kzalloc(dev, sizeof(*clock), GFP_KERNEL);
	struct clk_hw *hw;

	if (!clock)
		return -ENOMEM;
	read_limits(clock, dev->of_node);
	clock->rate = 24000000;
	hw = &clock->hw;
	hw->init = CLK_HW_INIT_NO_PARENT(dev_name(dev), &ops, 0);
	return devm_clk_hw_register(dev, hw) ?:
	       devm_of_clk_add_hw_provider(dev, of_clk_hw_simple_get, hw);
}
RIG_DRIVER(clock);
