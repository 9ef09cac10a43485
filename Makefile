# make          build build/mazewar
# make run      play against robots on this machine
# make bench    the benchmarks, into build/bench.json and build/bench.html
# make test     unit and system tests
# make lint     formatting, linters and a strict compile
# make sanitize the tests under ASan and UBSan, and a threaded stress under TSan
# make simulate simulator seeds for each protocol, and proof that the simulator catches broken rules
# make campaign 170,000 fresh simulator seeds; CAMPAIGN_SEED=N repeats a campaign
# make fuzz     every fuzz target, for FUZZ_SECONDS each
# make cross-test     builds for arm64 and armhf, and tests them under qemu
# make compatibility  builds the release from git history, and plays against it
# make animation      films the README's animation
# make install  into DESTDIR and PREFIX; make uninstall takes it out again
# make deb      a Debian package, in build/
#
# Each installs the packages that it needs (third_party/packages.txt). WINDOW=no builds without SDL2.

MAKEFLAGS += --no-print-directory --no-builtin-rules
ifeq ($(filter -j%,$(MAKEFLAGS))$(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif

# A variant is the same source under other flags, in a folder of its own.
VARIANT ?= release
BUILD := build$(if $(filter release,$(VARIANT)),,/$(VARIANT))
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
MODULES := ck liburcu-memb ncursesw jansson zlib libsodium libpcap
VERSION := $(shell sed -n 's/.*MAZEWAR_VERSION "\(.*\)"/\1/p' include/mazewar/version.h)
SONAME := libmazewar.so.0

WINDOW ?= yes
ifeq ($(WINDOW),no)
LEFT_OUT := $(filter-out %/without_sdl.c,$(wildcard src/ui/window/*.c src/ui/devices/*.c))
NEEDS := build/packages/build
else
MODULES += sdl2 SDL2_ttf fontconfig
LEFT_OUT := $(wildcard src/ui/*/without_sdl.c)
NEEDS := build/packages/build build/packages/window
endif

ifeq ($(VARIANT),release)
# Nothing calls jemalloc by name, so the linker must be told to keep it.
ALLOCATOR = -Wl,--push-state,--no-as-needed $(shell $(PKG_CONFIG) --libs jemalloc) -Wl,--pop-state
else ifeq ($(VARIANT),strict)
VARIANT_FLAGS := -Werror -g0
else ifneq ($(filter asan fuzz tsan,$(VARIANT)),)
CC := clang
CFLAGS := -O1 -gline-tables-only -fno-omit-frame-pointer
VARIANT_FLAGS_asan := -fsanitize=address,undefined -fno-sanitize-recover=all
VARIANT_FLAGS_fuzz := $(VARIANT_FLAGS_asan) -fsanitize=fuzzer-no-link
VARIANT_FLAGS_tsan := -fsanitize=thread
VARIANT_FLAGS := $(VARIANT_FLAGS_$(VARIANT))
endif

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2 \
	-Wstrict-prototypes -Wmissing-prototypes -Wvla -Wundef
LANGUAGE = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DNCURSES_WIDECHAR=1 -Iinclude -Isrc -iquote . \
	$(patsubst -I%,-isystem %,$(filter -I%,$(shell $(PKG_CONFIG) --cflags $(MODULES))))
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) -fno-math-errno -fPIC -fvisibility=hidden -pthread \
	$(CPPFLAGS) $(CFLAGS) $(VARIANT_FLAGS)
LINK = $(CC) -pthread -Wl,--as-needed $(CFLAGS) $(VARIANT_FLAGS) $(LDFLAGS)
LIBRARIES = $(shell $(PKG_CONFIG) --libs $(MODULES)) -lm

sources = $(sort $(shell find $(1) -name '*.c'))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out $(LEFT_OUT),$(call sources,$(1))))
PROGRAM_OBJECTS := $(call objects,src/cli bench)
LIBRARY_OBJECTS := $(filter-out $(PROGRAM_OBJECTS),$(call objects,src))
C_FILES = $(sort $(shell find src include bench tests -name '*.[ch]'))
SCRIPTS := .ci/run third_party/install-packages third_party/unpack-libraries tests/check-captures tests/check-includes tests/loopback-only \
	src/packaging/make-deb docs/make-animation \
	$(wildcard tests/run-*)

.PHONY: always install uninstall deb all run bench animation test simulate mutants campaign compatibility fuzz fuzz-test unit-test system-test stress-test sanitize lint format clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/mazewar $(BUILD)/$(SONAME)

# The lock keeps parallel jobs from running apt at once.
build/packages/%: third_party/packages.txt
	@mkdir -p $(@D)
	@flock $(@D) third_party/install-packages $*
	@touch $@

$(BUILD)/obj/%.o: %.c Makefile | $(NEEDS)
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

# The painters' loops are worth vectorizing.
$(call objects,src/ui): CPPFLAGS += -ftree-vectorize -fno-trapping-math

# Rewritten only when WINDOW changes. A missing file would not do: .SECONDARY lets make ignore that.
$(BUILD)/window-choice: always
	@mkdir -p $(@D) && { echo $(WINDOW) | cmp -s - $@ || echo $(WINDOW) >$@; }

$(BUILD)/libmazewar.a: $(LIBRARY_OBJECTS) $(BUILD)/window-choice
	@rm -f $@
	@$(AR) rcs $@ $(LIBRARY_OBJECTS)

# It takes from the archive only what the public functions need.
$(BUILD)/$(SONAME): $(call objects,src/api src/protocol/cs244b/codec.c) $(BUILD)/libmazewar.a
	@echo "  LD  $@"
	@$(LINK) -shared -Wl,-soname,$(SONAME) $^ $(LIBRARIES) -o $@

$(BUILD)/mazewar: $(PROGRAM_OBJECTS) $(BUILD)/libmazewar.a
	@echo "  LD  $@"
	@$(LINK) $^ $(ALLOCATOR) $(LIBRARIES) -o $@

run: $(BUILD)/mazewar
	@if [ -t 0 ] && [ -t 1 ]; then $< play --interface lo --robots 4 --match 3m; \
	else $< swarm --robots 50 --duration 3s; fi

bench: $(BUILD)/mazewar | build/packages/report build/packages/bench
	$< bench --json build/bench.json --html build/bench.html

animation: $(BUILD)/mazewar | build/packages/test build/packages/film
	tests/loopback-only docs/make-animation $< docs/play.gif

include src/packaging/install.mk

# Tests

$(call objects,tests): CPPFLAGS += -Itests
$(call objects,tests): | build/packages/test

$(BUILD)/unit-tests: $(call objects,tests/unit) $(BUILD)/libmazewar.a
	@$(LINK) $^ $(LIBRARIES) $(shell $(PKG_CONFIG) --libs criterion) -o $@

$(BUILD)/stress-%: $(BUILD)/obj/tests/stress/%.o $(BUILD)/libmazewar.a
	@$(LINK) $^ $(LIBRARIES) -o $@

# Criterion exits 0 on leaks and undefined behaviour unless they abort.
export ASAN_OPTIONS := abort_on_error=1
export UBSAN_OPTIONS := halt_on_error=1:print_stacktrace=1
export TSAN_OPTIONS := halt_on_error=1

test: $(BUILD)/mazewar $(BUILD)/unit-tests
	@$(MAKE) unit-test
	@$(MAKE) system-test

unit-test: $(BUILD)/unit-tests
	@tests/run-unit-tests $<

system-test: $(BUILD)/mazewar | build/packages/test build/packages/report
	@MAZEWAR=$(abspath $<) /usr/bin/python3 -B -m pytest -c tests/system/pytest.ini tests/system $(PYTEST_FLAGS)

STRESS_TESTS = $(patsubst tests/stress/%.c,$(BUILD)/stress-%,$(call sources,tests/stress))
stress-test: $(STRESS_TESTS)
	@for program in $^; do timeout 300 tests/loopback-only $$program || exit 1; done

sanitize: | build/packages/sanitize
	@$(MAKE) VARIANT=asan test
	@$(MAKE) VARIANT=tsan WINDOW=no stress-test

simulate: $(BUILD)/mazewar
	@tests/run-simulations $<
	@$(MAKE) mutants

mutants: $(BUILD)/mazewar
	@COMPILE="$(COMPILE)" LINK_WITH="$(PROGRAM_OBJECTS) $(BUILD)/libmazewar.a $(LIBRARIES)" \
		tests/run-mutants $(MUTANTS)

campaign: $(BUILD)/mazewar
	@tests/run-campaign $< $(CAMPAIGN_SEED)

RELEASE := 652b109
build/release-$(RELEASE)/build/mazewar: | build/packages/history build/packages/build
	@mkdir -p build/release-$(RELEASE)
	@git archive $(RELEASE) | tar -x -C build/release-$(RELEASE)
	@$(MAKE) -s -C build/release-$(RELEASE) WINDOW=no build/mazewar >/dev/null

compatibility: all build/release-$(RELEASE)/build/mazewar | build/packages/test
	@MAZEWAR=$(abspath $(BUILD)/mazewar) RELEASE=$(abspath build/release-$(RELEASE)) /usr/bin/python3 -B \
		-m pytest -c tests/system/pytest.ini tests/system/against_release.py $(PYTEST_FLAGS)

include tests/cross.mk

FUZZ_SECONDS ?= 4
$(BUILD)/fuzz-%: $(BUILD)/obj/tests/fuzz/%.o $(filter-out %/main.o,$(PROGRAM_OBJECTS)) $(BUILD)/libmazewar.a
	@$(LINK) -fsanitize=fuzzer $^ $(LIBRARIES) -o $@

fuzz-test: $(patsubst tests/fuzz/%.c,$(BUILD)/fuzz-%,$(call sources,tests/fuzz))
	@tests/run-fuzzers $(FUZZ_SECONDS) $^

fuzz: | build/packages/sanitize
	@$(MAKE) VARIANT=fuzz WINDOW=no fuzz-test

# Lint

build/tidy/%.ok: %.c $(filter %.h,$(C_FILES)) .clang-tidy | build/packages/lint build/packages/test $(NEEDS)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) -Itests 2>$@.log || { cat $@.log; exit 1; }
	@touch $@

lint: $(patsubst %.c,build/tidy/%.ok,$(filter %.c,$(C_FILES)))
	@clang-format --dry-run --Werror $(C_FILES)
	@shellcheck $(SCRIPTS)
	@flake8 --max-line-length 100 tests tests/check-cycles
	@luacheck --quiet src/wireshark
	@tests/check-includes
	@$(MAKE) -s VARIANT=strict all >/dev/null
	@tests/check-cycles build/strict/obj/src
	@echo "lint: clean"

format: | build/packages/lint
	clang-format -i $(C_FILES)

clean:
	rm -rf build

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
