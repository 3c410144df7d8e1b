# Tests, validation, benchmarks and checks. Included by the Makefile.

# The slowest start first, so that no core is left idle at the end.
LONGEST := $(addprefix tests/,cli/test_advise.c study/test_effects.c results/test_durability.c em/test_programs.c)
TESTS := $(patsubst %.c,$(BUILD)/%,$(LONGEST) $(filter-out $(LONGEST),$(wildcard tests/*/test_*.c)))
VALIDATIONS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/validation/*.c))
BENCHES := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
TEST_SOURCES := $(wildcard tests/*/*.c)
C_FILES := $(SOURCES) $(CLI_SOURCES) $(TEST_SOURCES)
HEADERS := $(shell find $(LIBRARY_FOLDERS) cli tests -name '*.h')
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
# These checks would keep vectors out of registers. ASan still sees any access out of bounds.
SANITIZE_LANES := -fno-math-errno -fno-trapping-math -fno-sanitize-address-use-after-scope \
    -fno-sanitize=null,object-size,pointer-overflow

.PHONY: test-slow-sanitized brute-force fuzz test-install test test-slow test-sanitized test-cluster test-arm test-r validate bench lint format

$(BUILD)/has-test: $(BUILD)/has-build
	@$(NEED) test && touch $@

$(call objects,$(TEST_SOURCES)): | $(BUILD)/has-test

# The tests themselves do no heavy work.
$(call objects,$(wildcard tests/*/test_*.c)): TUNING += -O0

# The dense rule is only a yardstick. It has to be quick, even beside the sanitizers, and need not
# give the same bits on every processor.
$(BUILD)/objects/tests/support/dense_%.o: TUNING = -O3 $(VECTOR) -fno-sanitize=all -ffp-contract=fast

$(BUILD)/libsupport.a: $(call objects,$(wildcard tests/support/*.c))
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/tests/%: $(BUILD)/objects/tests/%.o $(BUILD)/libsupport.a $(BUILD)/libglauca.a
	@mkdir -p $(@D)
	@$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ -lcmocka $(LDLIBS) -o $@

test: $(BUILD)/glauca $(TESTS)
	@GLAUCA_BUILD=$(BUILD) JOBS=$(JOBS) tests/run $(TESTS)

SLOW_TESTS := $(patsubst %.c,$(BUILD)/%,$(shell grep -l ' SLOW[^A-Z_]' tests/*/test_*.c))

test-slow: $(BUILD)/glauca $(SLOW_TESTS)
	@GLAUCA_BUILD=$(BUILD) JOBS=$(JOBS) GLAUCA_SLOW=1 tests/run $(SLOW_TESTS)

# The tests that have yardsticks, with every answer worked out afresh and written to ANSWERS.
ANSWERS ?= tests/reference/brute-force.txt
YARDSTICK_TESTS := $(addprefix $(BUILD)/tests/em/test_,age_structured any_stock estimators narrow_peaks particles)

brute-force: $(BUILD)/glauca $(YARDSTICK_TESTS) $(SLOW_TESTS)
	@rm -f $(BUILD)/answers.txt
	@GLAUCA_BUILD=$(BUILD) GLAUCA_ANSWERS=$(BUILD)/answers.txt tests/run $(YARDSTICK_TESTS)
	@GLAUCA_BUILD=$(BUILD) GLAUCA_ANSWERS=$(BUILD)/answers.txt GLAUCA_SLOW=1 tests/run $(SLOW_TESTS)
	@LC_ALL=C sort -u $(BUILD)/answers.txt >$(ANSWERS)

test-sanitized test-slow-sanitized:
	@$(MAKE) $(@:-sanitized=) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' \
	    VECTOR='$(SANITIZE_LANES)' LDFLAGS='$(LDFLAGS) -static-libasan -static-libubsan'

test-cluster: $(BUILD)/glauca
	@$(NEED) cluster
	@GLAUCA_BUILD=$(BUILD) tests/cluster/run

# The program and the tests of the kernel and the quadrature, built for aarch64 and run under qemu.
ARM := $(BUILD)/arm
ARM_TESTS := $(addprefix tests/em/test_,estimators any_stock particles age_structured)

$(ARM)/has-libraries: tests/arm/unpack-libraries $(BUILD)/has-test
	@$(NEED) arm
	@tests/arm/unpack-libraries $(ARM)/libraries && touch $@

test-arm: $(ARM)/has-libraries
	@$(MAKE) $(addprefix $(ARM)/,glauca $(ARM_TESTS)) BUILD=$(ARM) CFLAGS=-O2 \
	    CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar CPPFLAGS='-isystem $(ARM)/libraries/usr/include' \
	    LDFLAGS=-L$(ARM)/libraries/usr/lib/aarch64-linux-gnu
	@tests/arm/run $(ARM) $(ARM_TESTS)

test-r: $(R_PACKAGE)
	@$(NEED) r-checks
	@tests/r-package $(BUILD) $<

test-install: $(BUILD)/has-lint
	@$(NEED) install
	@tests/install/run

# ONLY=name runs the checks whose names contain that.
validate: $(BUILD)/glauca $(VALIDATIONS) $(BUILD)/tests/results/test_durability
	@$(NEED) peers
	@GLAUCA_BUILD=$(BUILD) PYTHONPATH=tests/support python3 -B tests/support/run_checks.py tests/validation $(ONLY)

bench: $(BUILD)/glauca $(BENCHES)
	@$(NEED) peers stan bench
	@GLAUCA_BUILD=$(BUILD) PYTHONPATH=tests/support python3 -B tests/support/run_checks.py tests/bench $(ONLY)

$(BUILD)/has-lint: $(BUILD)/has-test
	@$(NEED) lint && touch $@

# The states that the analyzer explores in a function. .ci/release asks for more.
LINT_STATES ?= 75000
LINT := $(BUILD)/lint/$(LINT_STATES)

$(LINT)/%.ok: %.c $(HEADERS) .clang-tidy | $(BUILD)/has-lint
	@mkdir -p $(@D)
	@$(if $(filter tests/%,$<),true,$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) -Werror -fsyntax-only $<)
	@clang-tidy --quiet $< -- $(LANGUAGE) $(CPPFLAGS) -Xclang -analyzer-config \
	    -Xclang max-nodes=$(LINT_STATES) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

lint: $(patsubst %.c,$(LINT)/%.ok,$(C_FILES))
	@clang-format --dry-run --Werror $(C_FILES) $(HEADERS)
	@tools/lint-scripts
	@tools/check-includes

format:
	@clang-format -i $(C_FILES) $(HEADERS)

# Each reader under libFuzzer and the sanitizers, for SECONDS.
SECONDS ?= 600
FUZZERS := $(patsubst %.c,%,$(wildcard tests/fuzz/*$(ONLY).c))

fuzz:
	@$(NEED) fuzz
	@$(MAKE) $(FUZZERS:%=run-%) BUILD=$(BUILD)/fuzz CC=clang VECTOR= CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link'

$(BUILD)/tests/fuzz/%: $(BUILD)/objects/tests/fuzz/%.o $(BUILD)/libglauca.a
	@mkdir -p $(@D)
	@$(CC) -fopenmp $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $^ $(LDLIBS) -o $@

$(FUZZERS:%=run-%): run-%: $(BUILD)/%
	@tests/fuzz/run $< $(SECONDS)
