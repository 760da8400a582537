// SPDX-License-Identifier: GPL-2.0

/* Lending a task real-time priority; see priority.rs. */

#include <linux/sched.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <uapi/linux/sched/types.h>

/* What sched_set_fifo() gives, and what interrupt threads have. */
#define PANEL_RS_PRIORITY (MAX_RT_PRIO / 2)

struct panel_rs_priority {
	struct delayed_work expiry;
	/* A counted reference to the task that is raised, or NULL. */
	struct task_struct *task;
	struct sched_attr before;
	u64 timer_slack_ns;
};

static void panel_rs_priority_give_back(struct panel_rs_priority *priority)
{
	struct task_struct *task = priority->task;

	if (!task)
		return;

	/* What someone else has set meanwhile stands. */
	if (task->policy == SCHED_FIFO && task->rt_priority == PANEL_RS_PRIORITY) {
		priority->before.sched_nice = task_nice(task);
		sched_setattr_nocheck(task, &priority->before);
		task->timer_slack_ns = priority->timer_slack_ns;
	}
	priority->task = NULL;
	put_task_struct(task);
}

static void panel_rs_priority_expire(struct work_struct *work)
{
	panel_rs_priority_give_back(container_of(work, struct panel_rs_priority, expiry.work));
}

struct panel_rs_priority *panel_rs_priority_new(void)
{
	struct panel_rs_priority *priority = kzalloc(sizeof(*priority), GFP_KERNEL);

	if (priority)
		INIT_DELAYED_WORK(&priority->expiry, panel_rs_priority_expire);
	return priority;
}

void panel_rs_priority_restore(struct panel_rs_priority *priority)
{
	cancel_delayed_work_sync(&priority->expiry);
	panel_rs_priority_give_back(priority);
}

static void panel_rs_priority_lend(struct panel_rs_priority *priority)
{
	static const struct sched_attr raised = {
		.sched_policy = SCHED_FIFO,
		.sched_priority = PANEL_RS_PRIORITY,
		.sched_flags = SCHED_FLAG_RESET_ON_FORK,
	};

	if (current->policy == SCHED_DEADLINE || current->rt_priority >= PANEL_RS_PRIORITY)
		return;

	priority->timer_slack_ns = current->timer_slack_ns;
	priority->before = (struct sched_attr) {
		.sched_policy = current->policy,
		.sched_priority = current->rt_priority,
		.sched_flags = current->sched_reset_on_fork ? SCHED_FLAG_RESET_ON_FORK : 0,
		.sched_runtime = panel_rs_own_time_slice(current),
	};
	if (!sched_setattr_nocheck(current, &raised))
		priority->task = get_task_struct(current);
}

void panel_rs_priority_raise(struct panel_rs_priority *priority, unsigned int us)
{
	cancel_delayed_work_sync(&priority->expiry);
	/* A task that is raised already must not drop below its rivals, even for a moment. */
	if (priority->task != current) {
		panel_rs_priority_give_back(priority);
		panel_rs_priority_lend(priority);
	}
	if (priority->task)
		schedule_delayed_work(&priority->expiry, usecs_to_jiffies(us));
}

void panel_rs_priority_free(struct panel_rs_priority *priority)
{
	panel_rs_priority_restore(priority);
	kfree(priority);
}

bool panel_rs_kernel_preempts(void)
{
	return preempt_model_preemptible();
}

/* Tasks of a higher priority get their turn. */
void panel_rs_spin(unsigned int us)
{
	udelay(us);
	cond_resched();
}
