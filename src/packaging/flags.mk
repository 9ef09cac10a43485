# How each variant is compiled. Objects depend on this file and not on the Makefile, so a new
# target there recompiles nothing.

CFLAGS ?= -O2 -g

ifneq ($(filter release coverage,$(VARIANT)),)
# Nothing calls jemalloc by name, so the linker must be told to keep it.
ALLOCATOR = -Wl,--push-state,--no-as-needed $(shell $(PKG_CONFIG) --libs jemalloc) -Wl,--pop-state
endif

ifeq ($(VARIANT),coverage)
# Atomic counters would slow the packet path too much for the tests, so a count of a line that
# several threads run at once is approximate.
CFLAGS := -O1
VARIANT_FLAGS := --coverage -fprofile-abs-path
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

# The painters' loops are worth vectorizing.
$(BUILD)/obj/src/ui/%.o: CPPFLAGS += -ftree-vectorize -fno-trapping-math
$(BUILD)/obj/tests/%.o: CPPFLAGS += -Itests
