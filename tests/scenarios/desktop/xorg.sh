# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox

booted
plug_keyboard_in
log_in xinit /bin/sleep infinity -- :0 vt7 -keeptty
eventually is_shown Xorg
eventually as_user xsetroot -solid '#204a87' 2>/dev/null
as_user xrandr --properties | send outputs
send log </home/user/.local/share/xorg/Xorg.0.log
sleep 2
screenshot

mark idle
as_user xset dpms force off
goes_off
press_a_key
becomes_lit

# Standby, suspend and off, one after another.
as_user xset dpms 5 10 15
goes_off
sleep 15
expect_off
as_user xset dpms force on
as_user xset dpms 0 0 0
becomes_lit

sleep_and_wake
becomes_lit
eventually is_shown Xorg
log_out
