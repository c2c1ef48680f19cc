# Tests and linters; included by the Makefile.

C_TESTS := $(patsubst tests/c/%.c,$(BUILD)/tests/%,$(wildcard tests/c/*_test.c))
C_FILES = $(shell find src tests scripts examples -name '*.[ch]')
SANITIZE := -O2 -g -DLINCOX_PLAIN -fsanitize=address,undefined -fno-sanitize-recover=all \
            -fno-omit-frame-pointer

.PHONY: test-programs test-sanitized
.SECONDARY:

$(BUILD)/tests/%: $(BUILD)/obj/tests/c/%.o $(LIBRARY_OBJECTS) | $(HOME_DIR)/lua
	@mkdir -p $(@D)
	$(LINK) $^ $(LUA_LIBS) $(LIBS) -lcmocka $(TEST_LDFLAGS) -o $@

test-programs: all $(C_TESTS)

test: test-programs
	@tests/tally $(BUILD)

# Also covers the kernels as they run on processors without AVX.
test-sanitized:
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' test

lint:
	clang-format --dry-run --Werror $(C_FILES)
	luacheck --quiet .
	$(CC) $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only $(SOURCES)
	printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -P "$$(nproc)" -I{} \
	    clang-tidy --quiet {} -- $(LANGUAGE) -Isrc/host -fno-caret-diagnostics

format:
	clang-format -i $(C_FILES)
