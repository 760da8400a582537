# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
#
# Runs in the installed system once the kernel and the driver have been copied into it.

systemd-sysusers --inline 'u user 1000 - /home/user /bin/sh'
install -d -o user -g user /home/user
systemctl enable scenario.service
# The serial port is the test's.
systemctl mask serial-getty@ttymxc0.service
update-initramfs -c -k "$(uname -r)"
