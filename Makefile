# make            build build/glauca
# make study      run the blue shark study and write its report
# make test       run the tests
# make validate   compare with JAGS, R, and published answers
# make bench      measure the speed targets
# make lint       check formatting, clang-tidy and warnings

BUILD ?= build
CFLAGS ?= -O2 -g
JOBS ?= $(shell nproc 2>/dev/null || echo 1)
MAKEFLAGS += -j$(JOBS) --no-print-directory

LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -fopenmp
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LDLIBS := -lgsl -lgslcblas -lsqlite3 -linih -lcsv -lm
# The compiler may not fuse multiplies and adds by itself, so that results do not depend on the node.
TUNING := -ffp-contract=off

SOURCES := $(wildcard base/*.c om/*.c em/*.c em/*/*.c results/*.c study/*.c analysis/*.c analysis/*/*.c)
ifneq ($(shell uname -m),x86_64)
SOURCES := $(filter-out em/kernel/avx%.c,$(SOURCES))
endif
CLI_SOURCES := $(wildcard cli/*.c)
objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

VECTOR := -O3 -fno-math-errno -fno-trapping-math
$(foreach part,quadrature kernel nuts state_space aspm,$(BUILD)/objects/em/$(part)/%.o): TUNING += $(VECTOR)
$(BUILD)/objects/em/kernel/avx2.o: TUNING += -mavx2 -mfma
$(BUILD)/objects/em/kernel/avx512.o: TUNING += -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512

.PHONY: all study clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/glauca

study: $(BUILD)/glauca
	@$(BUILD)/glauca run scenarios/blue-shark.ini
	@$(BUILD)/glauca report results/out/blue-shark.db

NEED = CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' LDFLAGS='$(LDFLAGS)' tools/need

# Each group waits for the one before, since apt can run only once at a time.
$(BUILD)/has-build: tools/need
	@$(NEED) build
	@mkdir -p $(@D) && touch $@

$(BUILD)/objects/%.o: %.c Makefile | $(BUILD)/has-build
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(TUNING) -MMD -MP -c $< -o $@

$(BUILD)/libglauca.a: $(call objects,$(SOURCES))
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/glauca: $(call objects,$(CLI_SOURCES)) $(BUILD)/libglauca.a
	@echo "  LD  $@"
	@$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LDLIBS) -o $@

clean:
	rm -rf $(BUILD)

-include tests/rules.mk
-include $(shell find $(BUILD)/objects -name '*.d' 2>/dev/null)
