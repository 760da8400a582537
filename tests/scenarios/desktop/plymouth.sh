# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox

eventually is_shown plymouthd
expect_lit
sleep 3
screenshot
booted
eventually is_shown .fbcon
expect_lit
shut_down reboot
