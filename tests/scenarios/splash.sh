# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# Probes a panel that is lit, while its brightness is written all the time.

OVERRIDE=/sys/bus/platform/devices/panel/driver_override
host signal-on
for _ in 1 2 3 4; do
	unbind || fail unbind
	unbind pwm-backlight backlight
	echo nobody >$OVERRIDE
	bind pwm-backlight backlight
	sleep 0.05
	echo >$OVERRIDE
	echo 0 >"$BACKLIGHT/bl_power"
	expect 1 "$(line 4)" "bl_en before the probe"
	echo "0 100" >"$RIG/hog"
	bind
	echo "0 0" >"$RIG/hog"
	expect lit "$(state power)" "the state after the probe"
	expect 1 "$(line 4)" "bl_en after the probe"
done
mark start
