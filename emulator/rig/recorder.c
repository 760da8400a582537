// SPDX-License-Identifier: GPL-2.0

/*
 * Sends every write to one GPIO controller out of a spare UART, with the guest's time. Unlike a
 * trace buffer, that survives a crash or a reboot. The records are lines:
 *
 *	I <ns> <line> <level>	a line's level when recording began
 *	P <ns> <line> <level>	a write
 *	T <ns> <line> <level>	a write by a timer or an interrupt
 *	S <ns> <hz> <value>...	the signal's clock and registers; see meter.c
 *	W <ns> <period> <duty> <consumer>	a PWM's new setting in ns; the duty is 0 while it is off
 *	M <ns> <hex>		what a script wrote to the debugfs file "message"
 */

#include <linux/gpio/driver.h>
#include <linux/io.h>
#include <linux/pwm.h>
#include <linux/timekeeping.h>
#include <linux/tracepoint.h>

#include "rig.h"

#define LINES 16
#define VDD_LINE 0

static unsigned int signal_line = 1, signal_level = 1;
module_param(signal_line, uint, 0);
module_param(signal_level, uint, 0);
MODULE_PARM_DESC(signal_line, "The line that is at signal_level while the signal runs");

static DEFINE_RAW_SPINLOCK(lock);
static void __iomem *transmit;
static int first_gpio;
static u32 levels;

static void send(const char *text)
{
	while (*text)
		writel_relaxed(*text++, transmit);
}

static void record_level(char kind, unsigned int line, bool level)
{
	char text[48];

	lockdep_assert_held(&lock);
	levels = (levels & ~BIT(line)) | level << line;
	snprintf(text, sizeof(text), "%c %llu %u %d\n", kind, ktime_get_boot_fast_ns(), line, level);
	send(text);
}

static void on_gpio_value(void *unused, unsigned int gpio, int get, int value)
{
	if (get || gpio - first_gpio >= LINES)
		return;

	guard(raw_spinlock_irqsave)(&lock);
	record_level(in_task() ? 'P' : 'T', gpio - first_gpio, value);
	if (gpio - first_gpio == VDD_LINE && value)
		rig_vdd_has_risen();
	if (gpio - first_gpio == signal_line && !!value == signal_level)
		rig_signal_has_started();
}

#ifdef HAS_TRACED_PWM_ERRORS
static void on_pwm(void *unused, struct pwm_device *pwm, const struct pwm_state *state, int err)
#else
static void on_pwm(void *unused, struct pwm_device *pwm, const struct pwm_state *state)
#endif
{
	char text[80];

	guard(raw_spinlock_irqsave)(&lock);
	snprintf(text, sizeof(text), "W %llu %llu %llu ", ktime_get_boot_fast_ns(), state->period,
		 state->enabled ? state->duty_cycle : 0);
	send(text);
	send(pwm->label ?: "-");
	send("\n");
}

void rig_record_signal(const char *figures)
{
	char time[32];

	guard(raw_spinlock_irqsave)(&lock);
	if ((levels >> signal_line & 1) != signal_level)
		return;
	snprintf(time, sizeof(time), "S %llu ", ktime_get_boot_fast_ns());
	send(time);
	send(figures);
	send("\n");
}

static ssize_t message_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	char text[32];
	u8 data[128];

	len = min(len, sizeof(data));
	if (copy_from_user(data, from, len))
		return -EFAULT;

	guard(raw_spinlock_irqsave)(&lock);
	snprintf(text, sizeof(text), "M %llu ", ktime_get_boot_fast_ns());
	send(text);
	for (size_t i = 0; i < len; i++) {
		snprintf(text, sizeof(text), "%02x", data[i]);
		send(text);
	}
	send("\n");
	return len;
}

static const struct file_operations message_fops = { .write = message_write };

static void attach(struct tracepoint *tracepoint, void *result)
{
	if (!strcmp(tracepoint->name, "gpio_value"))
		*(int *)result = tracepoint_probe_register(tracepoint, on_gpio_value, NULL);
	if (!strcmp(tracepoint->name, "pwm_apply"))
		WARN_ON(tracepoint_probe_register(tracepoint, on_pwm, NULL));
}

#ifdef HAS_GPIO_DEVICE
static struct gpio_desc *find_line(struct device_node *controller, unsigned int line)
{
	struct gpio_device *chip __free(gpio_device_put) =
		gpio_device_find_by_fwnode(of_fwnode_handle(controller));

	return chip ? gpio_device_get_desc(chip, line) : NULL;
}
#else
static int has_node(struct gpio_chip *chip, void *node)
{
	return chip->parent && chip->parent->of_node == node;
}

static struct gpio_desc *find_line(struct device_node *controller, unsigned int line)
{
	struct gpio_chip *chip = gpiochip_find(controller, has_node);

	return chip ? gpio_to_desc(chip->base + line) : NULL;
}
#endif

static int recorder_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct device_node *node __free(device_node) = of_parse_phandle(dev->of_node, "rig,watch", 0);
	struct gpio_desc *lines[LINES];
	struct dentry *directory;
	u32 setup[2];
	int ret = -ENOENT;

	for (unsigned int line = 0; line < LINES; line++)
		lines[line] = find_line(node, line);
	if (!lines[0])
		return -EPROBE_DEFER;
	first_gpio = desc_to_gpio(lines[0]);

	transmit = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(transmit))
		return PTR_ERR(transmit);
	if (!of_property_read_u32_array(dev->of_node, "rig,setup", setup, 2))
		writel(setup[1], transmit + setup[0]);

	/* First, since other drivers may be probing and switching their lines meanwhile. */
	for_each_kernel_tracepoint(attach, &ret);
	if (ret)
		return ret;

	for (unsigned int line = 0; line < LINES; line++) {
		guard(raw_spinlock_irqsave)(&lock);
		record_level('I', line, gpiod_get_raw_value(lines[line]) > 0);
	}

	directory = rig_directory(dev);
	debugfs_create_file("message", 0200, directory, NULL, &message_fops);
	debugfs_create_u32("levels", 0400, directory, &levels);
	debugfs_create_devm_seqfile(dev, "connector", directory, rig_show_attached_connector);
	return 0;
}
RIG_DRIVER(recorder);
