# Tests and linters; included by the Makefile.

C_TESTS := $(patsubst tests/c/%.c,$(BUILD)/tests/%,$(wildcard tests/c/*_test.c))
C_FILES = $(shell find src tests scripts examples -name '*.[ch]')
SANITIZE := -O2 -g -DLINCOX_PLAIN -fsanitize=address,undefined -fno-sanitize-recover=all \
            -fno-omit-frame-pointer

.PHONY: test-programs test-sanitized test-install test-slurm test-viewers fuzz
.SECONDARY:

$(BUILD)/tests/%: $(BUILD)/obj/tests/c/%.o $(LIBRARY_OBJECTS) | $(HOME_DIR)/lua
	@mkdir -p $(@D)
	$(LINK) $^ $(LUA_LIBS) $(LIBS) -lcmocka $(TEST_LDFLAGS) -o $@

$(BUILD)/tests/memory_test: TEST_LDFLAGS := -Wl,--wrap=malloc,--wrap=calloc,--wrap=free

test-programs: all $(C_TESTS)

test: test-programs
	@tests/tally $(BUILD)

# Also covers the kernels as they run on processors without AVX. Specs tagged #long repeat, many
# times over, code that others run too, and would take minutes here.
test-sanitized:
	@SKIP=long LSAN_OPTIONS=suppressions=$(CURDIR)/tests/leaks.txt:print_suppressions=0 \
	    $(MAKE) --no-print-directory BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' test

test-install:
	@tests/install

# Needs `scripts/bootstrap viewers`.
test-viewers: all
	@$(BUILD)/lincox tests/run.lua --output=TAP tests/viewers/viewers_spec.lua

test-slurm: all
	@tests/slurm $(BUILD)

# `make -j2 fuzz` gives each fuzzer FUZZ_SECONDS, and keeps what they find under build/fuzz.
FUZZ_SECONDS ?= 600
FUZZERS := $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/*.c))
FUZZED := $(addprefix src/,base/arena.c base/context.c base/linux.c base/sort.c io/csv.c io/osm_order.c \
    io/asc.c io/date.c io/forms.c io/unpack.c io/csv_numbers.c \
    io/csv_write.c io/file.c io/number.c io/swc.c io/table.c io/text.c network/boxes.c \
    network/graph.c network/network.c network/repair.c network/repair_cuts.c network/roster.c)

$(BUILD)/fuzz/%: tests/fuzz/%.c $(FUZZED)
	@mkdir -p $@-corpus
	clang $(LANGUAGE) $(SANITIZE) -fsanitize=fuzzer $^ -lgsl -lz -lbz2 -lm -o $@

fuzz: $(FUZZERS:%=fuzz-%)

fuzz-%: $(BUILD)/fuzz/%
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=10 -verbosity=0 -print_final_stats=1 \
	    -artifact_prefix=$<- $<-corpus tests/fuzz/seeds

lint:
	clang-format --dry-run --Werror $(C_FILES)
	luacheck --quiet .
	$(CC) $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only $(SOURCES)
	printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -P "$$(nproc)" -I{} \
	    clang-tidy --quiet {} -- $(LANGUAGE) -Isrc/host -fno-caret-diagnostics

format:
	clang-format -i $(C_FILES)
