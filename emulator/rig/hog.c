// SPDX-License-Identifier: GPL-2.0

/*
 * The debugfs file "hog": writing "BUSY IDLE", in microseconds, starts a real-time task of the
 * lowest priority that keeps the CPU for the first and sleeps for the second. "0 0" ends it.
 * With BUSY 0 it updates the backlight instead, as a write to its brightness does.
 */

#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/uaccess.h>

#include "rig.h"

static struct task_struct *hog;
static unsigned int busy_us, idle_us;

static void write_brightness(void)
{
	struct backlight_device *backlight = backlight_device_get_by_name("backlight");

	if (!backlight)
		return;
	backlight_device_set_brightness(backlight, backlight->props.brightness);
	put_device(&backlight->dev);
}

static int run(void *unused)
{
	sched_set_fifo_low(current);
	while (!kthread_should_stop()) {
		ktime_t end;

		usleep_range(idle_us, idle_us);
		if (!busy_us)
			write_brightness();
		end = ktime_add_us(ktime_get(), busy_us);
		while (ktime_before(ktime_get(), end)) {
			/* Reading the clock is slow in the emulator. */
			for (int i = 0; i < 20000; i++)
				barrier();
			cond_resched();
		}
	}
	return 0;
}

static ssize_t hog_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	char text[32] = "";

	if (hog)
		kthread_stop(hog);
	hog = NULL;
	if (len >= sizeof(text) || copy_from_user(text, from, len) ||
	    sscanf(text, "%u %u", &busy_us, &idle_us) != 2)
		return -EINVAL;
	if (idle_us) {
		struct task_struct *task = kthread_run(run, NULL, "rig-hog");

		if (IS_ERR(task))
			return PTR_ERR(task);
		hog = task;
	}
	return len;
}

static const struct file_operations hog_fops = { .write = hog_write };

void rig_add_hog_file(struct dentry *directory)
{
	debugfs_create_file("hog", 0200, directory, NULL, &hog_fops);
}
