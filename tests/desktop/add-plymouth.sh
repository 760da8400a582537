# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
#
# Gives the installed system a splash, before it makes its initramfs.

dpkg --install /debs/plymouth/*
plymouth-set-default-theme spinfinity
# Plymouth's hook takes the kernel's own display drivers, and these are not among them.
printf '%s\n' lvds-codec pwm-gpio >>/etc/initramfs-tools/modules
