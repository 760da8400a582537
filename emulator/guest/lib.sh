# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox disable=SC2034
#
# What a scenario can use. /board.sh sets MODULE, FIRST_MODULES, HOST_MODULES, PANEL_PATH,
# PANEL_DEVICE, DRM_DRIVER, DISPLAY_DRIVER, DISPLAY_DEVICE, SIGNAL_LINE, SIGNAL_LEVEL, SERIAL and
# SAVES_DISPLAY.

# shellcheck source=/dev/null
. /board.sh

DEBUG=/sys/kernel/debug
RIG=$DEBUG/rig
RECORDER=$RIG/recorder
DRIVERS=/sys/bus/platform/drivers
BACKLIGHT=/sys/class/backlight/backlight

fail() {
	echo "scenario failed: $*"
	exit 1
}

# expect WANTED FOUND WHAT
expect() { [ "$1" = "$2" ] || fail "$3 is '$2', not '$1'"; }

refused() { if "$@" 2>/dev/null; then fail "'$*' was not refused"; fi; }

# Retries a command for up to three seconds, less often as time goes by.
await() {
	local try=0
	while [ $((try += 1)) -le 24 ]; do
		"$@" && return
		if [ $try -le 10 ]; then sleep 0.02; else sleep 0.2; fi
	done
	return 1
}

# Notes this moment in the recording.
mark() { echo "@@mark $1" >"$RECORDER/message"; }

# Sends standard input to the host as a result file.
send() {
	cat >/tmp/.sending
	echo "@@file $(wc -c </tmp/.sending) $1" >"$RECORDER/message"
	cat /tmp/.sending >"$RECORDER/message"
}

# Has the host save the display's output as screen.png.
screenshot() {
	local reply
	touch /tmp/.screenshot
	echo "guest: screenshot"
	read -r reply <"$SERIAL"
}

# Prints a module's options from the kernel's command line, which insmod does not look at.
options_of() {
	local line word
	read -r line </proc/cmdline
	for word in $line; do
		case $word in "$1".*) echo "${word#*.}" ;; esac
	done
}

# Returns once the display has come, if one does, and its first hotplug event has lit the panel.
load() {
	[ $# != 0 ] || set -- "$MODULE"
	insmod "$@" || return
	await has_display || true
}

# Lights the panel as soon as there is a display, as a framebuffer console would.
load_and_light() {
	insmod "${1:-$MODULE}" || return
	echo encoder >/sys/bus/platform/drivers_probe
	echo "$DISPLAY_DEVICE" >/sys/bus/platform/drivers_probe
	# This changes nothing, but waits for a probe that is under way.
	echo auto >"/sys/bus/platform/devices/$DISPLAY_DEVICE/power/control"
	has_display || await has_display
	unblank 0
}

# Also lets the display's first hotplug event pass, which would undo a blank that came before it.
has_display() {
	[ -e "$RIG/host" ] || { [ -e /sys/class/graphics/fb0/blank ] && echo >"$RIG/hotplug"; }
}

blank() { echo 4 >"/sys/class/graphics/fb${1:-0}/blank"; }
unblank() { echo 0 >"/sys/class/graphics/fb${1:-0}/blank"; }
# Users' scripts may call it so.
start_dark() { blank; }

bars_are_up() { grep -qs 'allocated by = modetest' "$DEBUG"/dri/0/state; }

# Shows colour bars in the preferred mode until hide_bars.
show_bars() {
	local listing connector mode
	listing=$(modetest -M "$DRM_DRIVER" -c 2>&1) || fail "there is no display; see the driver's messages"
	connector=$(echo "$listing" | awk '$3 == "connected" { print $1; exit }')
	mode=$(echo "$listing" | awk '/type:.*preferred/ { print $1; exit }')
	mkfifo /tmp/.keys
	modetest -M "$DRM_DRIVER" -s "$connector:${mode:-#0}" </tmp/.keys >/dev/null &
	bars=$!
	exec 9>/tmp/.keys
	await bars_are_up || fail "modetest could not show its bars"
}

hide_bars() {
	exec 9>&-
	wait "$bars"
	rm /tmp/.keys
}

# Prints one value from the driver's debugfs file.
state() { sed -n "s/^$1: //p" "$DEBUG/drm_panel-${2:-$PANEL_DEVICE}/state"; }

# Prints the level of a line of gpio1.
line() { echo $(($(cat "$RECORDER/levels") >> $1 & 1)); }

# Sets PINS to the levels of vdd, lvds, vled and bl_en.
read_pins() {
	# Builtins alone: under KASAN, a fork takes longer than most of the sequence.
	local n
	read -r n <"$RECORDER/levels"
	PINS=$((n & 1))$((n >> 1 & 1))$((n >> 2 & 1))$((n >> 4 & 1))
}

expect_pins() {
	read_pins
	expect "$1" "$PINS" "vdd, lvds, vled, bl_en"
}
expect_lit() { expect_pins 1111; }
expect_off() { expect_pins 0000; }

cycle() {
	unblank 0
	expect_lit
	blank 0
	expect_off
}

# bind and unbind take a driver and a device, by default ours and the panel.
bind() { echo "${2:-$PANEL_DEVICE}" >"$DRIVERS/${1:-panel_auo_lvds}/bind"; }
unbind() { echo "${2:-$PANEL_DEVICE}" >"$DRIVERS/${1:-panel_auo_lvds}/unbind"; }
unbind_display() { unbind "$DISPLAY_DRIVER" "$DISPLAY_DEVICE"; }
holder() { basename "$(readlink "/sys/bus/platform/devices/${1:-$PANEL_DEVICE}/driver")"; }

# Makes the rig's display driver run each word; see rig/host.c.
host() {
	local word
	for word; do
		echo "$word" >"$RIG/host/call" || fail "host $word"
	done
}
host_on() { host prepare signal-on enable; }
host_off() { host disable signal-off unprepare; }

host_cycle() {
	host_on
	expect_lit
	host_off
	expect_off
}

# Prints the number of slab objects in use, and their size in KiB.
slab_usage() {
	for cache in /sys/kernel/slab/*/shrink; do echo 1 >"$cache"; done
	awk 'NR > 2 { n += $2; size += $2 * $4 } END { print n, int(size / 1024) }' /proc/slabinfo
}

# On a kernel with kmemleak, reports leaks on the console.
scan_for_leaks() {
	[ -e "$DEBUG/kmemleak" ] || return 0
	# A scan takes longer than the rest of a boot, and finds only what something has let go of.
	grep -q -e unbind -e rmmod /scenario.sh || return 0
	# It reports only what is five seconds old and unchanged between two scans.
	sleep 6
	echo scan >"$DEBUG/kmemleak"
	echo scan >"$DEBUG/kmemleak"
	cat "$DEBUG/kmemleak"
}
