// SPDX-License-Identifier: GPL-2.0

/* What the guards need of C's inline functions and of structures that the bindings keep opaque. */

#include <linux/freezer.h>
#include <linux/pid_namespace.h>
#include <linux/sched/task.h>

struct workqueue_struct *panel_rs_alloc_freezable_workqueue(const char *name)
{
	return alloc_workqueue("%s", WQ_UNBOUND | WQ_FREEZABLE, 0, name);
}

void panel_rs_device_lock(struct device *dev)
{
	device_lock(dev);
}

bool panel_rs_device_trylock(struct device *dev)
{
	return device_trylock(dev);
}

void panel_rs_device_unlock(struct device *dev)
{
	device_unlock(dev);
}

/* DRM keeps its class to itself, but the driver core names a folder after it. */
bool panel_rs_device_has_drm(const struct device *dev)
{
	struct kernfs_node *folder = dev->kobj.sd ? sysfs_get_dirent(dev->kobj.sd, "drm") : NULL;

	sysfs_put(folder);
	return folder;
}

/* The driver core shows a bus's drivers_autoprobe only through that file, so ask its attribute. */
bool panel_rs_device_may_autoprobe(const struct device *dev)
{
	struct kernfs_node *file;
	bool may = false;
	char *page;

	if (!IS_ENABLED(CONFIG_SYSFS) || !dev->bus)
		return true;

	file = sysfs_get_dirent(bus_get_kset(dev->bus)->kobj.sd, "drivers_autoprobe");
	page = (char *)get_zeroed_page(GFP_KERNEL);
	if (file && page) {
		struct attribute *attribute = file->priv;

		container_of(attribute, struct bus_attribute, attr)->show(dev->bus, page);
		may = page[0] == '1';
	}
	free_page((unsigned long)page);
	sysfs_put(file);
	return may;
}

/* True from before the queues freeze to just before they thaw, and while a v1 cgroup is frozen. */
bool panel_rs_is_freezing(void)
{
#ifdef CONFIG_FREEZER
	return static_key_enabled(&freezer_active);
#else
	return false;
#endif
}

void panel_rs_sleep_freezably(unsigned int ms)
{
	set_current_state(TASK_IDLE | TASK_FREEZABLE);
	schedule_timeout(msecs_to_jiffies(ms));
}

/* In nanoseconds. Only the low word, which no 32-bit CPU reads in two halves. */
static u32 run_time(struct task_struct *task)
{
	return READ_ONCE(task->se.sum_exec_runtime);
}

/*
 * Returns when each other task has slept, has been in user space, or has run for far longer than a
 * function takes to return. Some kernel threads never sleep.
 */
void panel_rs_wait_for_runnable_tasks(void)
{
	for (int number = 1;; number++) {
		struct task_struct *task;
		unsigned long sleeps;
		struct pid *pid;
		u64 user_time;
		u32 start;

		rcu_read_lock();
		pid = find_ge_pid(number, &init_pid_ns);
		number = pid_nr(pid);
		task = pid ? get_pid_task(pid, PIDTYPE_PID) : NULL;
		rcu_read_unlock();
		if (!number)
			return;
		if (!task)
			continue;

		sleeps = READ_ONCE(task->nvcsw);
		user_time = READ_ONCE(task->utime);
		start = run_time(task);
		while (task != current && task_is_running(task) &&
		       sleeps == READ_ONCE(task->nvcsw) && user_time == READ_ONCE(task->utime) &&
		       run_time(task) - start < 100 * NSEC_PER_MSEC)
			usleep_range(1000, 2000);
		put_task_struct(task);
	}
}

void panel_rs_wait_for_preempted_tasks(void)
{
	/* There synchronize_rcu_tasks() is plain RCU, which does not wait for them. */
	if (IS_ENABLED(CONFIG_PREEMPTION) && !IS_ENABLED(CONFIG_TASKS_RCU))
		panel_rs_wait_for_runnable_tasks();
	else
		synchronize_rcu_tasks();
}
