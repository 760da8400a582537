# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# What a scenario can use under systemd, besides the guest's lib.sh.

# Retries a command for up to two minutes.
eventually() {
	local try
	for try in $(seq 240); do
		"$@" && return
		sleep 0.5
	done
	fail "'$*' never came true, in $try tries; the pins are $(read_pins && echo "$PINS")"
}

pins_are() { read_pins && [ "$PINS" = "$1" ]; }
becomes_lit() { eventually pins_are 1111; }
goes_off() { eventually pins_are 0000; }

# Lets the boot go on to its end.
booted() {
	systemd-notify --ready
	systemctl is-system-running --wait || fail "$(systemctl --failed --no-legend)"
	udevadm settle
	# "quiet" has kept the log off the console.
	dmesg
	dmesg -n 7
	expect panel_auo_lvds "$(holder)" "the panel's driver"
	test -d "$DRIVERS/panel-simple" || fail "panel-simple is not loaded"
	grep -q '(M) frame buffer' /sys/class/vtconsole/*/name || fail "there is no fbcon"
	await has_display
	mark booted
}

# shut_down reboot|poweroff
shut_down() {
	mark "$1"
	systemctl "$1"
	sleep 1000
}

plug_keyboard_in() {
	printf '%s\n' 'N: keyboard' 'I: 0003 0001 0001 0001' 'B: 00 03 00 00 00 00 00 00 00' \
		'B: 01 fe ff ff ff ff ff ff ff' >/tmp/keyboard
	modprobe -a evdev uinput
	evemu-device /tmp/keyboard >/tmp/keyboard.node &
	eventually grep -q /dev/input /tmp/keyboard.node
	udevadm settle
}

press_a_key() {
	local value
	for value in 1 0; do
		evemu-event "$(grep -o '/dev/input.*' /tmp/keyboard.node)" --sync \
			--type EV_KEY --code KEY_LEFTSHIFT --value $value
	done
}

# Starts a program in a user's session on the seventh console, as a display manager would.
log_in() {
	chvt 7
	systemd-run --quiet --unit=desktop --uid=user --working-directory=/home/user -p PAMName=login \
		-p TTYPath=/dev/tty7 -p StandardInput=tty -p StandardOutput=journal -p UtmpIdentifier=tty7 "$@"
}

# Runs a program as that user.
as_user() {
	setpriv --reuid=user --regid=user --init-groups env HOME=/home/user DISPLAY=:0 \
		WAYLAND_DISPLAY=wayland-1 XDG_RUNTIME_DIR="/run/user/$(id -u user)" "$@"
}

is_shown() { grep -q "allocated by = $1" "$DEBUG"/dri/0/state; }

log_out() {
	systemctl stop desktop
	chvt 1
	eventually is_shown .fbcon
	becomes_lit
}

# Suspends through systemd. The kernel wakes by itself once every device is asleep.
sleep_and_wake() {
	local before
	before=$(cat /sys/power/suspend_stats/success)
	echo s2idle >/sys/power/mem_sleep
	echo platform >/sys/power/pm_test
	echo 1 >/sys/module/suspend/parameters/pm_test_delay
	mark suspend
	systemctl suspend
	eventually grep -qx $((before + 1)) /sys/power/suspend_stats/success
	eventually sh -c '! systemctl --quiet is-active suspend.target systemd-suspend.service'
}
