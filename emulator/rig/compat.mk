# SPDX-License-Identifier: GPL-2.0
#
# Lets the tests' modules build for each supported kernel; see compat.h. TREE is the kernel's source.

TREE ?= $(srctree)
declares = $(shell grep -qs '$(2)' $(srctree)/include/$(1) && echo -DHAS_$(3))

ccflags-y += -include $(src)/../rig/compat.h \
	$(call declares,drm/drm_bridge.h,attach..struct.*drm_encoder,ATTACH_ENCODER) \
	$(call declares,drm/drm_bridge.h,atomic_create_state,BRIDGE_CREATE_STATE) \
	$(call declares,drm/drm_bridge.h,devm_drm_bridge_alloc,BRIDGE_REFERENCES) \
	$(call declares,drm/drm_bridge.h,struct drm_atomic_commit,ATOMIC_COMMIT) \
	$(call declares,drm/drm_bridge.h,of_drm_find_and_get_bridge,COUNTED_BRIDGE_LOOKUP) \
	$(call declares,drm/drm_bridge.h,old_bridge_state,OLD_BRIDGE_STATE) \
	$(call declares,drm/drm_drv.h,char .date;,DRIVER_DATE) \
	$(call declares,drm/drm_panel.h,drm_panel_add_follower,PANEL_FOLLOWERS) \
	$(call declares,drm/drm_panel.h,drm_panel_put,PANEL_REFERENCES) \
	$(call declares,drm/drm_panel.h,panel_disabling,PANEL_DISABLING) \
	$(call declares,linux/backlight.h,controls_device,CONTROLS_DEVICE) \
	$(call declares,linux/gpio/driver.h,gpio_device_find_by_fwnode,GPIO_DEVICE) \
	$(call declares,linux/gpio/driver.h,set_rv,GPIO_SET_RV) \
	$(call declares,linux/gpio/consumer.h,int gpiod_set_value_cansleep,GPIO_WRITE_ERRORS) \
	$(call declares,linux/hrtimer.h,hrtimer_setup,HRTIMER_SETUP) \
	$(call declares,linux/of.h,target_base,OVERLAY_BASE) \
	$(call declares,linux/pwm.h,devm_pwmchip_alloc,PWMCHIP_ALLOC) \
	$(call declares,trace/events/pwm.h,int err,TRACED_PWM_ERRORS)
