# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
#
# Runs in a root that has only the essential packages' files, and installs Debian there.

echo force-unsafe-io >/etc/dpkg/dpkg.cfg.d/quick
printf 'path-exclude=/usr/share/%s/*\n' doc man locale >>/etc/dpkg/dpkg.cfg.d/quick
dpkg --install --force-depends /debs/essential/*
dpkg --unpack --force-depends /debs/desktop/*
dpkg --configure --pending
rm -r /debs/essential /debs/desktop

echo board >/etc/hostname
echo '/dev/mmcblk0 / ext4 defaults 0 0' >/etc/fstab
