# SPDX-License-Identifier: GPL-2.0
#
# Read in place of the kernel's rust/Makefile, whose rules it uses to build the crates for a module.

include $(src)/Makefile
include $(PANEL_RS_DIR)/flags.mk

# Nothing is exported, and the C helpers are compiled with the module, once it is known which.
crates := $(filter-out exports.o helpers/%,$(obj-y))
obj-y :=
always-y := $(filter-out exports_%,$(always-y)) $(crates) flags objects

part-of-module := y
skip_gendwarfksyms := 1
KASAN_SANITIZE := n
KCOV_INSTRUMENT := n

# The kernel's own list of gcc's flags that libclang refuses covers only what has been tried with
# CONFIG_RUST. The last directory leads "../../drivers" to our copy, if the headers have none.
bindgen_c_flags_final = $(panel-rs-cflags) -I$(src)/bindings

ifdef CONFIG_THUMB2_KERNEL
# rustc has no Thumb-2 target without floating point, and -Ctarget-feature draws a warning.
KBUILD_RUSTFLAGS := $(filter-out --target=%,$(KBUILD_RUSTFLAGS)) --target=$(objtree)/rust/thumb2.json

$(obj)/core.o: $(obj)/thumb2.json
$(obj)/thumb2.json:
	$(Q)$(RUSTC) -Zunstable-options --print target-spec-json --target armv7-unknown-linux-gnueabi | \
		sed '/"is-builtin"/d; s/"llvm-target": "armv7/"llvm-target": "thumbv7/' >$@
endif

# Debugging information would double the memory needed, and an older pahole makes bad BTF of it.
KBUILD_RUSTFLAGS := $(filter-out $(DEBUG_RUSTFLAGS),$(KBUILD_RUSTFLAGS)) -Zfunction-sections=y

# Code is generated where it is used, so the tables of WARN()s and static keys, which the linker
# cannot thin out, hold little that is not. `core` has no such tables, and would be there twice.
rustflags-y += -Copt-level=z -Zshare-generics=n -Zcross-crate-inline-threshold=always
rustflags-y += $(panel-rs-cfi-flags)
RUSTFLAGS_REMOVE_core.o += -Zcross-crate-inline-threshold=always

# Warnings here are not the user's to mend.
rustflags-y += -Awarnings
rust_common_flags += -Awarnings

# The crate's own KUnit suites are the kernel's to run.
$(obj)/kernel.o: private rustc_objcopy = --remove-section=.kunit_test_suites

filechk_flags = printf '%s\n' '$(call escsq,$(KBUILD_RUSTFLAGS))'
filechk_objects = echo $(addprefix $(obj)/,$(crates))

$(obj)/flags $(obj)/objects: $(obj)/%: FORCE
	$(call filechk,$*)
