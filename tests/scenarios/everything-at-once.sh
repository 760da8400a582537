# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox disable=SC3028 # busybox has RANDOM
#
# Blanks, brightness, bl_power and suspends at once, beside each of the functions in $ALSO.

# repeat GAP COMMAND...
repeat() {
	local gap=$1
	shift
	while [ ! -e /tmp/stop ]; do
		"$@" >/dev/null 2>&1
		usleep $((RANDOM * gap))
	done
}

level() { echo $((RANDOM % 8)) >"$BACKLIGHT/brightness"; }
# While the driver is not bound, nothing can keep this from starting the PWM without VDD.
power() { [ -e "$DEBUG/drm_panel-panel" ] && echo $((RANDOM % 2 * 4)) >"$BACKLIGHT/bl_power"; }
suspend() { echo freeze >/sys/power/state && touch /tmp/suspended; }

connector=$(modetest -M "$DRM_DRIVER" -c | awk '$3 == "connected" { print $1; exit }')
set_mode() { usleep 300000 | modetest -M "$DRM_DRIVER" -s "$connector:#0"; }
try_to_remove() { unbind || rmmod panel_auo_lvds; }
rebind_panel() {
	unbind_display
	unbind
	bind
	echo "$DISPLAY_DEVICE" >/sys/bus/platform/drivers_probe
}
rebind_backlight() {
	unbind pwm-backlight backlight
	bind pwm-backlight backlight
}

echo devices >/sys/power/pm_test
repeat 40 blank &
repeat 20 unblank &
repeat 4 level &
repeat 20 power &
repeat 250 suspend &
for other in $ALSO; do repeat 200 "$other" & done
sleep 20
touch /tmp/stop
wait

[ -e /tmp/suspended ] || fail "no suspend went through"
await has_display || fail "the display has not come back"
echo 6 >"$BACKLIGHT/brightness"
blank
cycle
