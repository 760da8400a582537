// SPDX-License-Identifier: GPL-2.0

/*
 * A regulator, a backlight and a GPIO controller that fail on request. Each drives its "out-gpios".
 * The debugfs files "fail_on" and "fail_off" hold how many of the next such switchings fail.
 */

#include <linux/backlight.h>
#include <linux/fb.h>
#include <linux/gpio/driver.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/of_regulator.h>

#include "rig.h"

#define LINES 16

struct faulty {
	struct gpio_desc *out;
	u32 fail[2];
	bool level[LINES];
	bool is_output[LINES];
};

static int faulty_switch(struct faulty *faulty, unsigned int line, bool on)
{
	if (faulty->fail[on]) {
		faulty->fail[on]--;
		return -EIO;
	}
	faulty->level[line] = on;
	gpiod_set_value(line ? NULL : faulty->out, on);
	return 0;
}

static struct faulty *faulty_create(struct device *dev)
{
	struct faulty *faulty = devm_kzalloc(dev, sizeof(*faulty), GFP_KERNEL);
	struct dentry *directory;

	if (!faulty)
		return ERR_PTR(-ENOMEM);
	faulty->out = devm_gpiod_get_optional(dev, "out", GPIOD_OUT_LOW);
	if (IS_ERR(faulty->out))
		return ERR_CAST(faulty->out);

	directory = rig_directory(dev);
	debugfs_create_u32("fail_off", 0600, directory, &faulty->fail[false]);
	debugfs_create_u32("fail_on", 0600, directory, &faulty->fail[true]);
	return faulty;
}

static int rail_enable(struct regulator_dev *rdev)
{
	return faulty_switch(rdev_get_drvdata(rdev), 0, true);
}

static int rail_disable(struct regulator_dev *rdev)
{
	return faulty_switch(rdev_get_drvdata(rdev), 0, false);
}

static int rail_is_enabled(struct regulator_dev *rdev)
{
	struct faulty *faulty = rdev_get_drvdata(rdev);

	return faulty->level[0];
}

static const struct regulator_ops rail_ops = {
	.enable = rail_enable,
	.disable = rail_disable,
	.is_enabled = rail_is_enabled,
};

static const struct regulator_desc rail = { .name = "rig", .ops = &rail_ops, .owner = THIS_MODULE };

static int regulator_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct regulator_config config = {
		.dev = dev,
		.of_node = dev->of_node,
		.init_data = of_get_regulator_init_data(dev, dev->of_node, &rail),
		.driver_data = faulty_create(dev),
	};

	if (IS_ERR(config.driver_data))
		return PTR_ERR(config.driver_data);
	/* Like a PMIC's rail that the bootloader has left on, unknown to the device tree. */
	if (of_property_read_bool(dev->of_node, "rig,starts-on"))
		faulty_switch(config.driver_data, 0, true);
	return PTR_ERR_OR_ZERO(devm_regulator_register(dev, &rail, &config));
}
RIG_DRIVER(regulator);

/* A regulator with no switch that is a child node, as a PMIC's are, and so has no device. */
static int pmic_probe(struct platform_device *pdev)
{
	static const struct regulator_ops no_ops;
	static const struct regulator_desc output = {
		.name = "output",
		.of_match = "output",
		.supply_name = "vin",
		.ops = &no_ops,
		.owner = THIS_MODULE,
	};
	const struct regulator_config config = { .dev = &pdev->dev };

	return PTR_ERR_OR_ZERO(devm_regulator_register(&pdev->dev, &output, &config));
}
RIG_DRIVER(pmic);

static int light_update(struct backlight_device *backlight)
{
	return faulty_switch(bl_get_data(backlight), 0, backlight_get_brightness(backlight));
}

/* Otherwise fbdev's blanking would use up the failures that are meant for the panel. */
#ifdef HAS_CONTROLS_DEVICE
static bool light_controls(struct backlight_device *backlight, struct device *display)
#else
#define controls_device check_fb
static int light_controls(struct backlight_device *backlight, struct fb_info *display)
#endif
{
	return false;
}

static const struct backlight_ops light_ops = {
	.update_status = light_update,
	.controls_device = light_controls,
};

static int backlight_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct faulty *faulty = faulty_create(dev);
	const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW,
		.brightness = 1,
		.max_brightness = 1,
		.power = FB_BLANK_POWERDOWN,
	};

	return PTR_ERR_OR_ZERO(faulty) ?:
	       PTR_ERR_OR_ZERO(devm_backlight_device_register(dev, dev_name(dev), dev, faulty,
							      &light_ops, &properties));
}
RIG_DRIVER(backlight);

static int line_get(struct gpio_chip *chip, unsigned int line)
{
	struct faulty *faulty = gpiochip_get_data(chip);

	return faulty->level[line];
}

static int line_set(struct gpio_chip *chip, unsigned int line, int value)
{
	return faulty_switch(gpiochip_get_data(chip), line, value);
}

GPIO_SETTER(line_write, line_set);

static int line_get_direction(struct gpio_chip *chip, unsigned int line)
{
	struct faulty *faulty = gpiochip_get_data(chip);

	return faulty->is_output[line] ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int line_drive(struct gpio_chip *chip, unsigned int line, int value)
{
	struct faulty *faulty = gpiochip_get_data(chip);

	faulty->is_output[line] = true;
	return line_set(chip, line, value);
}

static int gpio_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct faulty *faulty = faulty_create(dev);
	struct gpio_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return -ENOMEM;
	chip->label = dev_name(dev);
	chip->parent = dev;
	chip->base = -1;
	chip->ngpio = LINES;
	chip->get = line_get;
	chip->gpio_set = line_write;
	chip->get_direction = line_get_direction;
	chip->direction_output = line_drive;
	return PTR_ERR_OR_ZERO(faulty) ?: devm_gpiochip_add_data(dev, chip, faulty);
}
RIG_DRIVER(gpio);
