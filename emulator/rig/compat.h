/* SPDX-License-Identifier: GPL-2.0 */

/* The newest kernel's names, for older ones. It comes before each file of the tests' modules. */

#include <linux/gpio/consumer.h>
#include <linux/module.h>

/*
 * Debian's modpost for x86-64 rejects a 32-bit module's table of compatibles. The guest loads these
 * modules by name.
 */
#undef MODULE_DEVICE_TABLE
#define MODULE_DEVICE_TABLE(type, name)

/* A GPIO controller's member for a write, and what that function makes of an error. */
#if defined(HAS_GPIO_SET_RV)
#define gpio_set set_rv
#else
#define gpio_set set
#endif

#ifdef HAS_GPIO_WRITE_ERRORS
#define GPIO_SETTER(name, function) static typeof(function) *const name = function
#else
#define GPIO_SETTER(name, function)						\
	static void name(struct gpio_chip *chip, unsigned int line, int value)	\
	{									\
		function(chip, line, value);					\
	}
#endif

#ifndef HAS_ATOMIC_COMMIT
#define drm_atomic_commit drm_atomic_state
#endif

#ifndef HAS_BRIDGE_CREATE_STATE
#define atomic_create_state atomic_reset
#define drm_atomic_helper_bridge_create_state drm_atomic_helper_bridge_reset
#endif

#ifndef HAS_BRIDGE_REFERENCES
#define drm_bridge_get(bridge) (bridge)
#define drm_bridge_put(bridge) ((void)(bridge))
#define devm_drm_bridge_alloc(dev, type, member, functions) ({		\
	type *whole = devm_kzalloc(dev, sizeof(type), GFP_KERNEL);	\
									\
	if (whole)							\
		whole->member.funcs = functions;			\
	whole ?: ERR_PTR(-ENOMEM);					\
})
#endif

#ifndef HAS_COUNTED_BRIDGE_LOOKUP
#define of_drm_find_and_get_bridge(node) drm_bridge_get(of_drm_find_bridge(node))
#endif

#ifndef HAS_HRTIMER_SETUP
#define hrtimer_setup(timer, callback, clock, mode) \
	(hrtimer_init(timer, clock, mode), (timer)->function = (callback))
#endif

#ifndef HAS_PANEL_REFERENCES
#define drm_panel_get(panel) (panel)
#define drm_panel_put(panel) ((void)(panel))
#endif
