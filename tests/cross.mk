# make cross-test: builds for ARM against Debian's libraries, and runs that under qemu-user.

TRIPLE_arm64 := aarch64-linux-gnu
TRIPLE_armhf := arm-linux-gnueabihf
EMULATOR_arm64 := qemu-aarch64
EMULATOR_armhf := qemu-arm
CROSS_PACKAGES = $(shell awk '$$1 == "build" && $$2 ~ /-dev$$/ { print $$2 }' third_party/packages.txt)

# Debian has no Criterion for armhf.
CROSS_PACKAGES_arm64 := libcriterion-dev
CROSS_PROGRAMS_arm64 := build/arm64/unit-tests
CROSS_PROGRAMS_armhf := build/armhf/stress-wakeup-time64

ifneq ($(TRIPLE_$(VARIANT)),)
SYSROOT := $(abspath $(BUILD)/debian/root)
CC := $(TRIPLE_$(VARIANT))-gcc
AR := $(TRIPLE_$(VARIANT))-ar
SYSROOT_LIBRARIES := $(SYSROOT)/usr/lib/$(TRIPLE_$(VARIANT)):$(SYSROOT)/lib/$(TRIPLE_$(VARIANT))
VARIANT_FLAGS := -Werror -g0 --sysroot=$(SYSROOT)
LDFLAGS += -Wl,-rpath-link=$(SYSROOT_LIBRARIES) $(addprefix -L,$(subst :, ,$(SYSROOT_LIBRARIES)))
PKG_CONFIG := PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) \
	PKG_CONFIG_LIBDIR=$(SYSROOT)/usr/lib/$(TRIPLE_$(VARIANT))/pkgconfig pkg-config
endif

.PHONY: cross-test cross-programs
cross-test: $(BUILD)/mazewar build/arm64/debian/unpacked build/armhf/debian/unpacked
	@$(foreach machine,arm64 armhf,$(MAKE) VARIANT=$(machine) WINDOW=no cross-programs && \
		tests/run-cross-tests $< build/$(machine) $(EMULATOR_$(machine)) \
		-L $(abspath build/$(machine)/debian/root) &&) echo "cross-test: passed"

build/%/debian/unpacked: third_party/packages.txt | build/packages/cross
	@third_party/unpack-libraries $* $(@D) $(CROSS_PACKAGES) $(CROSS_PACKAGES_$*)
	@touch $@

cross-programs: $(BUILD)/mazewar $(STRESS_TESTS) $(CROSS_PROGRAMS_$(VARIANT))

# Debian 12's armhf libraries have 32-bit time, so only what needs none of them can have 64.
$(BUILD)/stress-wakeup-time64: tests/stress/wakeup.c src/engine/between_threads/wakeup.c
	@$(COMPILE) -D_TIME_BITS=64 $^ $(LDFLAGS) -o $@
