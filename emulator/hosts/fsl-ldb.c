// SPDX-License-Identifier: GPL-2.0

#include "hooks.h"

#include <bridge/fsl-ldb.c>
