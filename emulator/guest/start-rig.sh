# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# Debian's initramfs reads this before it loads any driver, so the recorder sees every edge.

(
	# shellcheck source=emulator/guest/run.sh
	. /run.sh
	load_rig
)
# /dev is carried over to the real root.
mkdir /dev/rig
cp /*.sh /dev/rig
