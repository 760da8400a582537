# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# The off time of a second panel holds rmmod up, and the display first meets the driver meanwhile.

override=/sys/bus/platform/devices/$DISPLAY_DEVICE/driver_override
echo none >"$override"
echo 0 >/sys/bus/platform/drivers_autoprobe
insmod /panel_auo_lvds.ko
bind
bind lvds-codec encoder
bind panel_auo_lvds slow-panel
usleep 100000

rmmod panel_auo_lvds &
await grep -q going /sys/module/panel_auo_lvds/initstate || fail "rmmod has not begun"
echo >"$override"
bind "$DISPLAY_DRIVER" "$DISPLAY_DEVICE" || fail "the display came too late for this test"
wait $! || fail rmmod

expect "" "$(holder)$(holder encoder)$(holder "$DISPLAY_DEVICE")" "what is still bound"
expect_off
