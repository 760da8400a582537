# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154
#
# For the scripts that make the runtime. They take Kbuild's variables from the environment.

set -eu

stop() {
	printf 'error: %s' "$*" | tr -c '[:print:]\200-\377' '?' >&2
	echo >&2
	exit 1
}

has() { grep -q "^CONFIG_$1=y" "$objtree/include/config/auto.conf"; }

# Prints the first version in standard input as Kconfig has them, such as 108501.
version_number() {
	grep -oE '[0-9]+\.[0-9]+\.[0-9]+' | awk -F. "NR == 1 { print \$1 * $1 + \$2 * 100 + \$3 }"
}

rustc_version() { $RUSTC --version 2>/dev/null | version_number 100000; }
