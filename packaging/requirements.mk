# SPDX-License-Identifier: GPL-2.0
#
# Stops an out-of-tree build, with the fix, on a kernel that cannot take the module. What a runtime
# needs besides is in abstractions/runtime/check-requirements.

ifeq ($(shell test $(VERSION)$(shell printf %03d $(PATCHLEVEL)) -ge 6001 && echo new),)
$(error Linux $(VERSION).$(PATCHLEVEL) is too old. Use 6.18 or 7.3)
endif

needed := MODULES OF DRM DRM_PANEL DRM_BRIDGE BACKLIGHT_CLASS_DEVICE GPIOLIB I2C REGULATOR
missing := $(strip $(foreach option,$(needed),$(if $(CONFIG_$(option)),,CONFIG_$(option))))
ifneq ($(missing),)
$(error This kernel lacks $(missing). Rebuild it with that turned on)
endif

ifeq ($(shell command -v $(BINDGEN)),)
$(error $(BINDGEN) is not installed. Install the bindgen package, or name it with BINDGEN=)
endif
