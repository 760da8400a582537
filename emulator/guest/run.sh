# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# What every guest does before its scenario and after it, whatever its init is.

# shellcheck source=emulator/guest/lib.sh
. /lib.sh

load_rig() {
	# A distribution's kernel has these as modules, which take no options from its command line.
	for module in $FIRST_MODULES; do
		# shellcheck disable=SC2046
		insmod "/$module.ko" $(tr ' ' '\n' </proc/cmdline | sed -n "s/^$module\.//p")
	done
	# pwm-gpio refuses any duty cycle until the timers have their full resolution, a tick into the boot.
	# The write fails if there is no backlight, or if its PWM is the rig's.
	echo backlight 2>/dev/null >/sys/bus/platform/drivers_probe
	insmod /rig.ko panel="$PANEL_PATH" signal_line="$SIGNAL_LINE" signal_level="$SIGNAL_LEVEL"
}

load_drivers() {
	local status=0
	if ! await test -e "$RECORDER/message"; then
		echo "scenario failed: the pin recorder did not start"
		return 1
	fi
	for module in $HOST_MODULES; do insmod "/$module.ko" || status=$?; done
	[ -z "$MODULE" ] || load "$MODULE" || status=$?
	return $status
}

# Sends the results, and never returns.
run_scenario() {
	local status
	# Not /dev/console, which a splash takes for itself.
	exec </dev/null >"$SERIAL" 2>&1
	stty -echo <"$SERIAL"
	load_drivers && (cd /tmp && busybox sh -c '. /lib.sh; . /scenario.sh')
	status=$?

	[ -e /tmp/.screenshot ] || screenshot
	# Long enough to see a peer's VDD go off a second late.
	sleep 1.5
	# Closing the DRM device lights the panel, so the recording ends before modetest runs.
	mark end
	[ ! -e "$DEBUG/drm_panel-$PANEL_DEVICE" ] || send state.txt <"$DEBUG/drm_panel-$PANEL_DEVICE/state"
	send connector.txt <"$RECORDER/connector"
	modetest -M "$DRM_DRIVER" -c 2>&1 | send modes.txt
	sed 's/^/deferred: /' "$DEBUG/devices_deferred"
	scan_for_leaks
	echo "guest: finished with status $status"
	while :; do sleep 1000; done
}
