# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# The panel's node comes with an overlay, and goes with it while the panel is lit.

for _ in 1 2; do
	dd if=/panel.dtbo of="$RIG/overlay" bs=64k 2>/dev/null || fail applying
	await has_display || fail "no display for the overlay's panel"
	unblank
	expect_lit
	echo >"$RIG/overlay" || fail removing
	expect_off
	expect "" "$(holder encoder)$(holder "$DISPLAY_DEVICE")" "what is still bound"
done
expect "" "$(dmesg | grep 'expected refcount')" "the complaints of references left"
rmmod panel_auo_lvds || fail rmmod
