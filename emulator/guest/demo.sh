# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# What `make demo` runs unless it is given a SCRIPT.

show_bars
screenshot
hide_bars
blank
unblank
blank
