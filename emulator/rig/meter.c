// SPDX-License-Identifier: GPL-2.0

/*
 * Records what the transmitter is set to, each time that the signal starts. It asks neither the
 * panel's driver nor DRM.
 *
 *	rig,clock-of	the node that has the clock from which the signal is made
 *	rig,clock-name	that clock's name there
 *	rig,timing	the addresses of the three registers with the picture's size and its totals
 *	rig,control	the addresses of the transmitter's registers for format, links and dividers
 */

#include <linux/clk.h>
#include <linux/io.h>
#include <linux/workqueue.h>

#include "rig.h"

#define MOST_REGISTERS 8
#define TIMING_REGISTERS 3

/* Some drivers set their clock just after they start the signal. */
#define SETTLING_MS 10

static struct device_node *clock_owner;
static const char *clock_name;
static void __iomem *registers[MOST_REGISTERS];
static int register_count;

static void measure(struct work_struct *work)
{
	struct clk *clock = of_clk_get_by_name(clock_owner, clock_name);
	char text[16 + 11 * MOST_REGISTERS];
	int length;

	if (IS_ERR(clock))
		return;
	length = scnprintf(text, sizeof(text), "%lu", clk_get_rate(clock));
	clk_put(clock);
	for (int i = 0; i < register_count; i++)
		length += scnprintf(text + length, sizeof(text) - length, " %u", readl(registers[i]));
	rig_record_signal(text);
}

static DECLARE_DELAYED_WORK(measuring, measure);

void rig_signal_has_started(void)
{
	if (READ_ONCE(register_count))
		schedule_delayed_work(&measuring, msecs_to_jiffies(SETTLING_MS));
}

static int meter_probe(struct platform_device *pdev)
{
	struct device_node *node = pdev->dev.of_node;
	u32 addresses[MOST_REGISTERS];
	int count;

	clock_owner = of_parse_phandle(node, "rig,clock-of", 0);
	if (!clock_owner || of_property_read_string(node, "rig,clock-name", &clock_name) ||
	    of_property_read_u32_array(node, "rig,timing", addresses, TIMING_REGISTERS))
		return -EINVAL;
	count = of_property_read_variable_u32_array(node, "rig,control",
						    addresses + TIMING_REGISTERS, 1,
						    MOST_REGISTERS - TIMING_REGISTERS);
	count = TIMING_REGISTERS + max(count, 0);

	for (int i = 0; i < count; i++) {
		registers[i] = devm_ioremap(&pdev->dev, addresses[i], sizeof(u32));
		if (!registers[i])
			return -ENOMEM;
	}
	WRITE_ONCE(register_count, count);
	return 0;
}
RIG_DRIVER(meter);
