// SPDX-License-Identifier: GPL-2.0

/*
 * A PWM of any frequency, which pwm-gpio cannot make, and which also stands in for that where a
 * kernel lacks it. Its line is high for as long as the panel's input would run or rest high.
 * Like pwm-imx27, it drives 0 while it is off, whatever its polarity. What the line does before
 * the PWM first runs is the bootloader's business, and is taken to be low.
 * "rig,inverter", or a line that is active low, puts an inverter before that input.
 */

#include <linux/pwm.h>

#include "rig.h"

static struct gpio_desc *out;
static bool has_inverter, has_run;

static int apply(struct pwm_chip *chip, struct pwm_device *pwm, const struct pwm_state *state)
{
	bool is_inverted = (state->polarity == PWM_POLARITY_INVERSED) != has_inverter;
	u64 high_time = is_inverted ? state->period - state->duty_cycle : state->duty_cycle;

	has_run |= state->enabled;
	gpiod_set_raw_value(out, state->enabled ? high_time > 0 : has_inverter && has_run);
	return 0;
}

static const struct pwm_ops ops = { .apply = apply };

static struct pwm_chip *new_chip(struct device *dev)
{
#ifdef HAS_PWMCHIP_ALLOC
	return devm_pwmchip_alloc(dev, 1, 0);
#else
	static struct pwm_chip chip = { .npwm = 1 };

	chip.dev = dev;
	return &chip;
#endif
}

static int pwm_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct pwm_chip *chip = new_chip(dev);

	if (IS_ERR(chip))
		return PTR_ERR(chip);
	chip->ops = &ops;
	out = devm_gpiod_get(dev, NULL, GPIOD_ASIS);
	if (IS_ERR(out))
		return PTR_ERR(out);
	has_inverter = gpiod_is_active_low(out) ||
		       of_property_read_bool(dev->of_node, "rig,inverter");
	return gpiod_direction_output_raw(out, 0) ?: devm_pwmchip_add(dev, chip);
}
RIG_DRIVER(pwm);

/* MODULE_IMPORT_NS() takes a string on some kernels, and a bare name on others. */
MODULE_INFO(import_ns, "PWM");
