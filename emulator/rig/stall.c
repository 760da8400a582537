// SPDX-License-Identifier: GPL-2.0

/*
 * The debugfs file "stalls": after each of that many rises of VDD, the CPU is busy for longer than
 * a panel may wait for its signal. A kernel that does not preempt is so while it loads modules.
 */

#include <linux/delay.h>
#include <linux/hrtimer.h>

#include "rig.h"

static struct hrtimer timer;
static u32 stalls;

static enum hrtimer_restart stall(struct hrtimer *unused)
{
	mdelay(50);
	return HRTIMER_NORESTART;
}

void rig_vdd_has_risen(void)
{
	if (!stalls)
		return;

	stalls--;
	/* Late enough for the driver to be asleep, on a timer of this same CPU. */
	hrtimer_start(&timer, ms_to_ktime(6), HRTIMER_MODE_REL_PINNED_HARD);
}

void rig_add_stalls_file(struct dentry *directory)
{
	hrtimer_setup(&timer, stall, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	debugfs_create_u32("stalls", 0600, directory, &stalls);
}
