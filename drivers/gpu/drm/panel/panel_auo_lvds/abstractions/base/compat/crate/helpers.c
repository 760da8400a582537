// SPDX-License-Identifier: GPL-2.0

/* What the trimmed crate calls, for kernels older and newer than its own. `trim` adds the rest. */

#include <linux/atomic.h>
#include <linux/log2.h>
#include <linux/platform_device.h>
#include <linux/slab.h>
#include <linux/timer.h>

/* The crate names these, and nothing of ours calls them. A module that did would not link. */
void *rust_helper_kvrealloc_node_align(const void *old, size_t size, unsigned long align,
				       gfp_t flags, int node);
void *rust_helper_vrealloc_node_align(const void *old, size_t size, unsigned long align,
				      gfp_t flags, int node);
void rust_helper_timer_init_key(struct timer_list *timer, void (*function)(struct timer_list *),
				unsigned int flags, const char *name, struct lock_class_key *key);

void *rust_helper_krealloc_node_align(const void *old, size_t size, unsigned long align,
				      gfp_t flags, int node)
{
	/* Older allocators align only a power of two by its size. */
	if (size && align > ARCH_KMALLOC_MINALIGN)
		size = roundup_pow_of_two(size);
	return krealloc(old, size, flags);
}

/* A module that is made with the abstractions has one platform driver. */
static void (*remove_callback)(struct platform_device *pdev);

static int remove_with_status(struct platform_device *pdev)
{
	remove_callback(pdev);
	return 0;
}

int rust_helper_register_platform_driver(struct platform_driver *driver,
					 void (*remove)(struct platform_device *pdev))
{
	if (remove_callback && remove_callback != remove)
		return -EBUSY;
	remove_callback = remove;
	driver->remove = _Generic(driver->remove, typeof(remove): remove, default: remove_with_status);
	return platform_driver_register(driver);
}

/* Older kernels have only the fully ordered ones, which serve for any. */
#define atomic_add_negative_acquire atomic_add_negative
#define atomic_add_negative_relaxed atomic_add_negative
#define atomic_add_negative_release atomic_add_negative
#define atomic64_add_negative_acquire atomic64_add_negative
#define atomic64_add_negative_relaxed atomic64_add_negative
#define atomic64_add_negative_release atomic64_add_negative
