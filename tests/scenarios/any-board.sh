# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# Two power cycles, whichever pins the board has.

has_display || fail "there is no display"
for light in /sys/class/backlight/*; do
	[ ! -e "$light" ] || [ "$(cat "$light/brightness")" != 0 ] || cat "$light/max_brightness" >"$light/brightness"
done
unblank
blank
unblank
blank
