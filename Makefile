# make          build build/mazewar
# make run      play against robots on this machine
# make bench    the benchmarks, into build/bench.json and build/bench.html
# make test     unit and system tests; with SKIPS=fail, a skipped test is a failure
# make lint     formatting, linters and a strict compile
# make sanitize the tests under ASan and UBSan, and a threaded stress under TSan
# make simulate simulator seeds for each protocol, and proof that the simulator catches broken rules
# make campaign 220,000 fresh simulator seeds; CAMPAIGN_SEED=N repeats a campaign
# make soak     10,000 robots for SOAK_MINUTES (60); fails unless memory stays flat
# make fuzz     every fuzz target, for FUZZ_SECONDS each
# make cross-test     builds for arm64 and armhf, and tests them under qemu
# make compatibility  builds each release from git history, and plays against it
# make comparison     mazewar, omping, iperf and ping on the same faults; FAULTS="dead spikes" picks
# make coverage       the tests, and which lines they ran, into build/coverage/index.html
# make compile_commands.json  for clangd and other editors' tools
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
PKG_CONFIG ?= pkg-config
MODULES := ck liburcu-bp ncursesw jansson zlib libsodium libpcap libmnl
VERSION := $(shell sed -n 's/.*MAZEWAR_VERSION "\(.*\)"/\1/p' include/mazewar/version.h)
SONAME := libmazewar.so.0

WINDOW ?= yes
ifeq ($(WINDOW),no)
LEFT_OUT := $(filter-out %/without_sdl.c,$(wildcard src/ui/window/*.c src/ui/devices/*.c))
NEEDS := build/packages/build
else
MODULES += sdl2 pangocairo fontconfig
LEFT_OUT := $(wildcard src/ui/*/without_sdl.c)
NEEDS := build/packages/build build/packages/window
endif

include src/packaging/flags.mk

sources = $(sort $(shell find $(1) -name '*.c'))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out $(LEFT_OUT),$(call sources,$(1))))
PROGRAM_OBJECTS := $(call objects,src/cli bench)
LIBRARY_OBJECTS := $(filter-out $(PROGRAM_OBJECTS),$(call objects,src))
LINKED = $(filter %.o %.a,$^)
C_FILES = $(sort $(shell find src include bench tests docs/examples -name '*.[ch]'))
SCRIPTS = $(shell grep -rlE '^\#!.*(/| )(ba)?sh$$' .ci third_party src/packaging tests docs)
PYTHON_SCRIPTS = $(shell grep -lsE '^\#!.*python' tests/*)

.PHONY: always install uninstall deb all examples run bench animation test unit-test system-test \
	stress-test sanitize simulate mutants campaign soak compatibility coverage fuzz fuzz-test lint \
	format clean comparison compile_commands.json
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/mazewar $(BUILD)/$(SONAME)

# The lock keeps parallel jobs from running apt at once.
build/packages/%: third_party/packages.txt
	@mkdir -p $(@D)
	@flock $(@D) third_party/install-packages $*
	@touch $@

$(BUILD)/obj/%.o: %.c src/packaging/flags.mk | $(NEEDS)
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

# Rewritten only when WINDOW changes. A missing file would not do: .SECONDARY lets make ignore that.
$(BUILD)/window-choice: always
	@mkdir -p $(@D) && { echo $(WINDOW) | cmp -s - $@ || echo $(WINDOW) >$@; }

$(BUILD)/libmazewar.a: $(LIBRARY_OBJECTS) $(BUILD)/window-choice
	@rm -f $@
	@$(AR) rcs $@ $(LIBRARY_OBJECTS)

# It takes from the archive only what the public functions need.
SYMBOL_MAP := src/packaging/libmazewar.map
$(BUILD)/$(SONAME): $(call objects,src/api src/protocol/cs244b/codec.c) $(BUILD)/libmazewar.a \
		$(SYMBOL_MAP) Makefile
	@echo "  LD  $@"
	@$(LINK) -shared -Wl,-z,nodelete,-soname,$(SONAME),--version-script=$(SYMBOL_MAP),--no-undefined-version \
		$(LINKED) $(LIBRARIES) -o $@

$(BUILD)/mazewar: $(PROGRAM_OBJECTS) $(BUILD)/libmazewar.a Makefile
	@echo "  LD  $@"
	@$(LINK) $(LINKED) $(ALLOCATOR) $(LIBRARIES) -o $@

all: examples
examples: $(patsubst docs/%.c,$(BUILD)/%,$(call sources,docs/examples))

$(BUILD)/examples/%: $(BUILD)/obj/docs/examples/%.o $(BUILD)/$(SONAME)
	@mkdir -p $(@D)
	@$(LINK) $^ -Wl,-rpath,'$$ORIGIN/..' -o $@

compile_commands.json: | $(NEEDS) build/packages/test
	@src/packaging/list-compile-commands $(filter-out $(LEFT_OUT),$(filter %.c,$(C_FILES))) -- \
		$(COMPILE) -Itests >$@

run: $(BUILD)/mazewar
	@if [ -t 0 ] && [ -t 1 ]; then $< play --interface lo --robots 4 --match 3m; \
	else $< swarm --robots 50 --duration 3s; fi

# Some targets are ratios to release 0.2. A tree without its commit measures the rest.
bench: $(BUILD)/mazewar | build/packages/report build/packages/bench
	@if git cat-file -e $(COMMIT_0.2) 2>/dev/null; then $(MAKE) -s build/release-0.2/built; \
	elif [ ! -e build/release-0.2/built ]; then \
		echo "Release 0.2 is not in this tree's history, so ratios to it will be unknown." >&2; fi
	$< bench --json build/bench.json --html build/bench.html \
		$$([ ! -e build/release-0.2/built ] || echo --release build/release-0.2/build/mazewar)

animation: $(BUILD)/mazewar | build/packages/test build/packages/film
	tests/loopback-only docs/make-animation $< docs/play.gif

include src/packaging/install.mk

# Tests

$(call objects,tests): | build/packages/test

UNIT_OBJECTS := $(call objects,tests/unit bench/targets.c bench/bench.c)
CRITERION = $(shell $(PKG_CONFIG) --libs criterion)
$(BUILD)/unit-tests: $(UNIT_OBJECTS) $(BUILD)/libmazewar.a Makefile
	@$(LINK) $(LINKED) $(LIBRARIES) $(CRITERION) -o $@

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

# Every worker imports every test, so they share what has been compiled.
PYTEST = MAZEWAR=$(abspath $(BUILD)/mazewar) PYTHONPYCACHEPREFIX=$(abspath build/python) \
	/usr/bin/python3 -m pytest -c tests/system/pytest.ini

system-test: $(BUILD)/mazewar | build/packages/test build/packages/report
	@$(PYTEST) tests/system $(PYTEST_FLAGS)

# The report is written even if a test fails. It lacks what a killed or forked process ran.
coverage: | build/packages/coverage
	@mkdir -p build/coverage && find build/coverage -name '*.gcda' -delete
	@status=0; $(MAKE) VARIANT=coverage test || status=1; \
	gcovr -j 2 --gcov-ignore-parse-errors --filter src/ --filter bench/ --sort-uncovered \
		--print-summary --txt build/coverage/lines.txt --html-details build/coverage/index.html \
		build/coverage/obj && echo "coverage: build/coverage/index.html and lines.txt" && exit $$status

STRESS_TESTS = $(patsubst tests/stress/%.c,$(BUILD)/stress-%,$(call sources,tests/stress))
stress-test: $(STRESS_TESTS)
	@for program in $^; do timeout 300 tests/loopback-only $$program || exit 1; done

sanitize: | build/packages/sanitize
	@$(MAKE) VARIANT=asan test
	@$(MAKE) VARIANT=tsan WINDOW=no stress-test

simulate: $(BUILD)/mazewar
	@tests/run-simulations $<
	@$(MAKE) mutants

mutants: $(BUILD)/mazewar $(BUILD)/unit-tests
	@COMPILE="$(COMPILE)" PROGRAM_OBJECTS="$(PROGRAM_OBJECTS)" \
		UNIT_OBJECTS="$(UNIT_OBJECTS) $(CRITERION)" \
		LINK_WITH="$(BUILD)/libmazewar.a $(LIBRARIES)" tests/run-mutants $(MUTANTS)

campaign: $(BUILD)/mazewar
	@tests/run-campaign $< $(CAMPAIGN_SEED)

SOAK_MINUTES ?= 60
soak: $(BUILD)/mazewar | build/packages/test
	@tests/run-soak $< $(SOAK_MINUTES) $(BUILD)/soak

comparison: $(BUILD)/mazewar | build/packages/test build/packages/compare
	@MAZEWAR=$(abspath $<) tests/compare-tools $(FAULTS)

RELEASES := 0.1 0.2
COMMIT_0.1 := 652b109
COMMIT_0.2 := 9468917

build/release-%/built: | build/packages/history build/packages/build
	@mkdir -p $(@D)
	@git archive $(COMMIT_$*) | tar -x -C $(@D)
	@$(MAKE) -s -C $(@D) VARIANT=release WINDOW=no build/mazewar build/libmazewar.so.0 >/dev/null
	@touch $@

compatibility: all $(RELEASES:%=build/release-%/built) | build/packages/test
	@RELEASES="$(RELEASES)" SKIPS=fail $(PYTEST) tests/system/against_release.py $(PYTEST_FLAGS)

include tests/cross.mk

FUZZ_SECONDS ?= 4
$(BUILD)/fuzz-%: $(BUILD)/obj/tests/fuzz/%.o $(filter-out %/main.o,$(PROGRAM_OBJECTS)) $(BUILD)/libmazewar.a
	@$(LINK) -fsanitize=fuzzer $^ $(LIBRARIES) -o $@

fuzz-test: $(patsubst tests/fuzz/%.c,$(BUILD)/fuzz-%,$(call sources,tests/fuzz))
	@tests/run-fuzzers $(FUZZ_SECONDS) $^

fuzz: | build/packages/sanitize
	@$(MAKE) VARIANT=fuzz WINDOW=no fuzz-test

# Lint

build/tidy/%.ok: %.c .clang-tidy src/packaging/flags.mk | build/packages/lint build/packages/test $(NEEDS)
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) -Itests -MM -MP -MT $@ -MF $@.d $<
	@clang-tidy --quiet $< -- $(LANGUAGE) -Itests 2>$@.log || { cat $@.log; exit 1; }
	@touch $@

# Every tests/check-* is run, but for these, which take a folder.
CHECKS_WITH_ARGUMENTS := tests/check-captures tests/check-cycles

lint: $(patsubst %.c,build/tidy/%.ok,$(filter %.c,$(C_FILES)))
	@clang-format --dry-run --Werror $(C_FILES)
	@shellcheck $(SCRIPTS)
	@flake8 --max-line-length 100 tests $(PYTHON_SCRIPTS) src/packaging/list-compile-commands
	@luacheck --quiet src/wireshark
	@for check in $(filter-out $(CHECKS_WITH_ARGUMENTS),$(wildcard tests/check-*)); do \
		$$check || exit 1; done
	@$(MAKE) -s VARIANT=strict all >/dev/null
	@tests/check-cycles build/strict/obj/src
	@echo "lint: clean"

format: | build/packages/lint
	clang-format -i $(C_FILES)

clean:
	rm -rf build compile_commands.json

-include $(shell find $(BUILD)/obj build/tidy -name '*.d' 2>/dev/null)
