# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# Gives the kernel cause to call each of the module's callbacks, within one load of it.

unbind_display
unbind lvds-codec encoder
insmod /panel_auo_lvds.ko
grep '\[panel_auo_lvds\]' /proc/kallsyms | send symbols
rmmod panel_simple
# The next driver cannot know when VDD fell.
sleep 2
mark start
bind
await has_display || fail "no display"
cycle
cycle
echo devices >/sys/power/pm_test
echo freeze >/sys/power/state || fail suspend
expect off "$(state power)" state
send orientation <"$RECORDER/connector"
unbind_display
unbind || fail unbind
bind
await has_display || fail "no display"
poweroff -f
