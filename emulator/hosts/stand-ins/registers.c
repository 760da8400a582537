// SPDX-License-Identifier: GPL-2.0

/*
 * Watches a host's registers, which are plain RAM, and is its reset controller. Offsets count from
 * the start of that RAM.
 *
 *	signal-gpios	the recorded line, unless an encoder has it
 *	rig,signal	the offset and mask of the bits that start the signal
 *	rig,stop	the mask of the bits in that register that stop it all the same
 *	rig,preset	offsets, each with what a driver expects to read there
 *	rig,vblank	an offset, the bit that enables the interrupt, and the bit that reports it
 */

#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/reset-controller.h>

#include "stand-ins.h"

#define FRAME_NS (NSEC_PER_SEC / 60)
#define SHOWN_OFFSET 0x1f000

static void __iomem *ram;
static struct gpio_desc *line;
static u32 signal_bits[2], stop_bits, vblank[3];
static bool is_on;
static struct hrtimer frames;
static int irq;

void rig_set_signal(bool on)
{
	if (on == is_on)
		return;
	is_on = on;
	gpiod_set_value(line, on);
}

void rig_show(enum rig_shown what, u32 value)
{
	writel(value, ram + SHOWN_OFFSET + what * sizeof(u32));
}

void rig_registers_written(void)
{
	u32 value = readl(ram + signal_bits[0]);

	rig_set_signal(value & signal_bits[1] && !(value & stop_bits));
}
EXPORT_SYMBOL_GPL(rig_registers_written);

static enum hrtimer_restart end_frame(struct hrtimer *timer)
{
	u32 value = readl(ram + vblank[0]);

	if (value & vblank[1]) {
		writel(value | vblank[2], ram + vblank[0]);
		irq_set_irqchip_state(irq, IRQCHIP_STATE_PENDING, true);
	}
	hrtimer_forward_now(timer, FRAME_NS);
	return HRTIMER_RESTART;
}

static int no_reset(struct reset_controller_dev *controller, unsigned long id)
{
	return 0;
}

static const struct reset_control_ops reset_ops = {
	.reset = no_reset,
	.assert = no_reset,
	.deassert = no_reset,
};
static struct reset_controller_dev resets = { .ops = &reset_ops, .nr_resets = 2 };

static int registers_probe(struct platform_device *pdev)
{
	struct resource *window = platform_get_resource(pdev, IORESOURCE_MEM, 0);
	struct device *dev = &pdev->dev;
	struct device_node *node = dev->of_node;
	u32 offset, value;

	/* Not requested, since the host's driver does that. */
	ram = devm_ioremap(dev, window->start, resource_size(window));
	line = devm_gpiod_get_optional(dev, "signal", GPIOD_OUT_LOW);
	if (!ram || IS_ERR(line))
		return PTR_ERR_OR_ZERO(line) ?: -ENOMEM;

	of_property_read_u32_array(node, "rig,signal", signal_bits, 2);
	of_property_read_u32(node, "rig,stop", &stop_bits);
	for (int i = 0; !of_property_read_u32_index(node, "rig,preset", i, &offset) &&
			!of_property_read_u32_index(node, "rig,preset", i + 1, &value); i += 2)
		writel(value, ram + offset);
	if (!of_property_read_u32_array(node, "rig,vblank", vblank, 3)) {
		irq = platform_get_irq(pdev, 0);
		hrtimer_setup(&frames, end_frame, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
		hrtimer_start(&frames, FRAME_NS, HRTIMER_MODE_REL);
	}

	resets.of_node = node;
	return devm_reset_controller_register(dev, &resets);
}
RIG_DRIVER(registers);
