# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox

on_console() { TERM=linux setterm "$@" <>/dev/tty1 >&0; }

booted
expect_lit
plug_keyboard_in
screenshot

mark switching
for console in 2 3 1; do
	chvt $console
	sleep 2
done
mark blanking

on_console --blank force
goes_off
on_console --blank poke
becomes_lit

# By the console's own timer, which counts in minutes.
on_console --blank 1
goes_off
press_a_key
becomes_lit
on_console --blank 0

sleep_and_wake
becomes_lit
shut_down poweroff
