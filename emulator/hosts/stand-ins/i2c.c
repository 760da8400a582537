// SPDX-License-Identifier: GPL-2.0

/*
 * An I2C bus with an SN65DSI83 and a TC358775, as far as their drivers can tell, and a GPIO
 * controller whose line 0 holds the chip in reset while it is low. It runs at its "clock-frequency".
 */

#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/i2c.h>

#include "stand-ins.h"

#define TC358775_ADDRESS 0x0f
#define TC358775_VIDEO_PATH 0x0450
#define TC358775_FIRST_BITS 0x0480
#define TC358775_LVDS 0x049c

#define SN65_PLL_STATUS 0x0a
#define SN65_PLL_LOCKED 0x80
#define SN65_DIVIDER 0x0b
#define SN65_PLL_ENABLE 0x0d
#define SN65_FORMAT 0x18
#define SN65_ERRORS 0xe5

static u8 sn65[256], sn65_next;
static u32 bus_khz;

static void sn65_transfer(struct i2c_msg *message)
{
	bool is_read = message->flags & I2C_M_RD;

	if (!is_read)
		sn65_next = message->buf[0];
	for (int i = !is_read; i < message->len; i++, sn65_next++) {
		if (is_read)
			message->buf[i] = sn65[sn65_next];
		else
			sn65[sn65_next] = message->buf[i];
	}
	sn65[SN65_PLL_STATUS] |= SN65_PLL_LOCKED;
	sn65[SN65_ERRORS] = 0;
	rig_show(RIG_CHIP_FORMAT, sn65[SN65_FORMAT]);
	rig_show(RIG_CHIP_DIVIDER, sn65[SN65_DIVIDER]);
	rig_set_signal(sn65[SN65_PLL_ENABLE] & 1);
}

static void tc358775_transfer(struct i2c_msg *message)
{
	u8 *bytes = message->buf;
	u16 address = message->len == 6 ? bytes[0] << 8 | bytes[1] : 0;

	if (message->flags & I2C_M_RD) {
		memset(bytes, 0, message->len);
	} else if (address == TC358775_FIRST_BITS) {
		rig_show(RIG_CHIP_FORMAT, bytes[2]);
	} else if (address == TC358775_VIDEO_PATH) {
		rig_show(RIG_CHIP_DEPTH, bytes[3]);
	} else if (address == TC358775_LVDS) {
		rig_show(RIG_CHIP_DIVIDER, bytes[2]);
		rig_set_signal(bytes[2] & 1);
	}
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	for (struct i2c_msg *message = messages; message < messages + count; message++) {
		/* Nine clocks a byte, the address included, and one each to start and stop. */
		unsigned long us = (9 * (message->len + 1) + 2) * 1000 / bus_khz;

		usleep_range(us, us + 1);
		if (message->addr == TC358775_ADDRESS)
			tc358775_transfer(message);
		else
			sn65_transfer(message);
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static int set_line(struct gpio_chip *chip, unsigned int line, int level)
{
	if (line == 0 && !level) {
		memset(sn65, 0, sizeof(sn65));
		rig_set_signal(false);
	}
	return 0;
}

GPIO_SETTER(write_line, set_line);

static int line_direction(struct gpio_chip *chip, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static const struct i2c_algorithm algorithm = {
	.master_xfer = transfer,
	.functionality = functionality,
};
static struct i2c_adapter adapter = { .name = "rig", .algo = &algorithm };
static struct gpio_chip pins = {
	.base = -1,
	.ngpio = 2,
	.direction_output = set_line,
	.get_direction = line_direction,
};

static int i2c_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	u32 hz = 100000;

	of_property_read_u32(dev->of_node, "clock-frequency", &hz);
	bus_khz = hz / 1000;
	pins.gpio_set = write_line;
	pins.parent = dev;
	adapter.dev.parent = dev;
	adapter.dev.of_node = dev->of_node;
	return devm_gpiochip_add_data(dev, &pins, NULL) ?: devm_i2c_add_adapter(dev, &adapter);
}
RIG_DRIVER(i2c);
