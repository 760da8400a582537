# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=busybox
#
# A scenario for the minimal guest: runs /change.sh in the card's root, with /staged copied there.

set -e
await test -e /dev/mmcblk0
mkdir /card
mount -t ext4 /dev/mmcblk0 /card
# A new card's files belong to the host's user.
[ -e /card/etc/passwd ] || chown -Rh 0:0 /card
[ ! -e /staged ] || cp -a /staged/. /card
for directory in dev proc sys; do
	mount -o bind /$directory /card/$directory
done
env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive chroot /card /bin/sh -ec "$(cat /change.sh)"
umount /card/dev /card/proc /card/sys /card
