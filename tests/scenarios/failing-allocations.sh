# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# Fails the first allocation of a probe, then the second, and so on; then those of a mode query.

echo 0 >"$DEBUG/failslab/verbose"
echo N >"$DEBUG/failslab/ignore-gfp-wait"

# with_failure N COMMAND...: succeeds if the Nth allocation was reached. Only builtins run meanwhile.
with_failure() {
	local left
	exec 7>/proc/self/fail-nth
	echo "$1" >&7
	shift
	"$@"
	read -r left </proc/self/fail-nth
	echo 0 >&7
	[ "${left:-0}" = 0 ]
}

read_modes_failing() {
	echo "$1" >"$RIG/host/fail_nth"
	cat "$RIG/host/connector" >/dev/null
	[ "$(cat "$RIG/host/fail_nth")" = 0 ]
}

unbind
n=1 refusals=0
while with_failure $n bind 2>/dev/null; do
	expect_off
	if [ -e "$DRIVERS/panel_auo_lvds/panel" ]; then
		host get
		host_cycle
		host put
		unbind
	else
		refusals=$((refusals + 1))
	fi
	n=$((n + 1))
done
[ $refusals -ge 10 ] || fail "only $refusals probes failed"
echo "probe: $n allocations, $refusals fatal"

host get
n=1
while read_modes_failing $n; do n=$((n + 1)); done
echo 0 >"$RIG/host/fail_nth"
[ $n -ge 10 ] || fail "only $n allocations in a mode query"
grep -q ^preferred "$RIG/host/connector" || fail "no modes once memory is back"
host_cycle
host put
rmmod panel_auo_lvds || fail "a failed mode query left the module pinned"

# drm_edid_read_base_block() leaks its block when its second allocation fails. That one alone is excused.
scan_for_leaks >/tmp/leaks
if [ "$(grep -c '^unreferenced object' /tmp/leaks)" = 1 ] && grep -q '(size 128)' /tmp/leaks &&
	grep -q drm_edid_read_base_block /tmp/leaks; then
	echo "excused: the kernel's own leak in drm_edid_read_base_block()"
	echo clear >"$DEBUG/kmemleak"
fi
