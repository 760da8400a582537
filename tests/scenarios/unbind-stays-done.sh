# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# Binds the panel, and unbinds the display the moment that it is there.

for _ in $(seq 8); do
	[ -z "$(holder "$DISPLAY_DEVICE")" ] || unbind_display
	unbind || fail unbind
	bind
	until unbind_display 2>/dev/null; do
		echo encoder >/sys/bus/platform/drivers_probe
		echo "$DISPLAY_DEVICE" >/sys/bus/platform/drivers_probe
	done
	sleep 1
	expect "" "$(holder "$DISPLAY_DEVICE")" "the display's driver"
done
