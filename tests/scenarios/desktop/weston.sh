# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox

booted
plug_keyboard_in
log_in weston --renderer=pixman --idle-time=25
eventually is_shown weston
eventually as_user wayland-info >/dev/null 2>&1
as_user wayland-info | send outputs
{
	echo '#!/bin/sh'
	echo "cat <<'END'"
	uname -sr
	head -n 12 "$DEBUG/drm_panel-$PANEL_DEVICE/state"
	printf 'END\nsleep 1000\n'
} >/tmp/show
chmod +x /tmp/show
as_user weston-terminal --shell=/tmp/show 2>/dev/null &
sleep 6
screenshot

mark idle
goes_off
press_a_key
becomes_lit

sleep_and_wake
becomes_lit
is_shown weston || fail "Weston has lost the display"
mark exit
log_out
