# SPDX-License-Identifier: GPL-2.0
#
# Finds out what the kernel has. Its version cannot tell: stable and vendors' kernels backport.

panel-rs-declares = $(shell grep -qsF '$(2)' $(srctree)/include/$(1) && echo -DHAS_$(3))

CFLAGS_panel_rs_helpers.o += \
	$(call panel-rs-declares,drm/drm_bridge.h,of_drm_find_and_get_bridge,COUNTED_BRIDGE_LOOKUP) \
	$(call panel-rs-declares,drm/drm_edid.h,drm_edid_connector_add_modes,EDID_ADD_MODES) \
	$(call panel-rs-declares,drm/drm_edid.h,drm_edid_read_base_block,EDID_BASE_BLOCK) \
	$(call panel-rs-declares,drm/drm_panel.h,__devm_drm_panel_alloc,PANEL_REFERENCES) \
	$(call panel-rs-declares,drm/drm_panel.h,follower_lock;,PANEL_FOLLOWERS) \
	$(call panel-rs-declares,drm/drm_panel.h,panel_disabling,PANEL_DISABLING) \
	$(call panel-rs-declares,linux/regulator/consumer.h,check of_regulator_get_optional,OF_REGULATOR_GET) \
	$(call panel-rs-declares,linux/sched.h,custom_slice;,CUSTOM_SLICE)

# Which of mod.rs's two variants the `kernel` crate in directory $(1) is for.
panel-rs-crate-cfg = $(shell grep -qs post_unbind $(1)/libkernel.rmeta && echo --cfg=has_bound_driver_data)

# Not empty if that variant compiles with the kernel's own crate.
panel-rs-crate-fits = $(shell out=$$(mktemp -d); MAKEFLAGS= $(RUSTC) $(KBUILD_RUSTFLAGS) \
	$(RUSTFLAGS_KASAN) $(call panel-rs-crate-cfg,$(objtree)/rust) --cap-lints=allow \
	--sysroot=/dev/null -L$(objtree)/rust --extern kernel --extern pin_init --crate-type rlib \
	--emit=metadata --out-dir $$out $(panel-rs-dir)/base/compat/probe.rs 2>/dev/null && echo y; rm -r $$out)

# A vendor's tree adds to the release's name, or git does so for it. Debian patches no transmitter,
# and Raspberry Pi OS changes none of the delays that the table has.
panel-rs-debian := (\+deb[0-9.]+|-[0-9]+)(-rt)?-(armmp|armmp-lpae|arm64|arm64-16k)
panel-rs-raspberry-pi := (\+rpt|-rpi[0-9]+)-rpi-[a-z0-9-]+
panel-rs-origin-cfg = $(shell echo '$(KERNELRELEASE)' | \
	grep -qxE '[0-9.]+($(panel-rs-debian)|$(panel-rs-raspberry-pi))?' && echo --cfg=is_mainline)
