# make            build build/glauca
# make study      run the blue shark study and write its report
# make test       run the tests
# make install    install under PREFIX (and DESTDIR); also uninstall, and dist for a tarball
# make r-package  build the R package's tarball
# make validate   compare with JAGS, R, and published answers
# make bench      measure the speed targets
# make lint       check formatting, clang-tidy, warnings, includes and scripts

BUILD ?= build
CFLAGS ?= -O2 -g1
JOBS ?= $(shell nproc 2>/dev/null || echo 1)
MAKEFLAGS += $(if $(filter 0,$(MAKELEVEL)),-j$(JOBS)) --no-print-directory

LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -fopenmp
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LDLIBS := -lgsl -lgslcblas -lsqlite3 -lm
# The compiler may not fuse multiplies and adds by itself, so that results do not depend on the node.
TUNING := -ffp-contract=off

LIBRARY_FOLDERS := base stock om em mp results study analysis
SOURCES := $(sort $(shell find $(LIBRARY_FOLDERS) -name '*.c'))
ifeq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
SOURCES := $(filter-out $(wildcard em/*/*/kernel/avx*.c),$(SOURCES))
endif
CLI_SOURCES := $(wildcard cli/*.c)
objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

VECTOR := -O3 -fno-math-errno -fno-trapping-math
$(addprefix $(BUILD)/objects/,em/models/%.o em/inference/%.o base/draws.o stock/fishing.o stock/step.o): TUNING += $(VECTOR)
$(call objects,$(wildcard em/*/*/kernel/avx2*.c)): TUNING += -mavx2 -mfma
$(call objects,$(wildcard em/*/*/kernel/avx512*.c)): TUNING += -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512

.PHONY: all study install uninstall dist r-package clean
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

PREFIX ?= /usr/local
ROOT = $(DESTDIR)$(PREFIX)
SHIPPED := $(wildcard scenarios/*.ini scenarios/*/* docs/*) LICENSE README.md
VERSION := $(shell sed -n 's/.*GLAUCA_VERSION "\(.*\)"/\1/p' base/version.h)
RELEASE := glauca-$(VERSION)

$(BUILD)/glauca.1: $(BUILD)/glauca tools/man-page
	@tools/man-page $< >$@

install: $(BUILD)/glauca $(BUILD)/glauca.1
	install -D -m 755 $(BUILD)/glauca '$(ROOT)/bin/glauca'
	install -D -m 644 $(BUILD)/glauca.1 '$(ROOT)/share/man/man1/glauca.1'
	install -D -m 644 tools/completion.bash '$(ROOT)/share/bash-completion/completions/glauca'
	@for file in $(SHIPPED); do \
	    install -D -m $$([ -x $$file ] && echo 755 || echo 644) $$file '$(ROOT)/share/glauca/'$$file || exit; \
	done

# Removes what install made, and leaves any other file.
uninstall:
	rm -f '$(ROOT)/bin/glauca' '$(ROOT)/share/man/man1/glauca.1' '$(ROOT)/share/bash-completion/completions/glauca'
	@for file in $(SHIPPED); do rm -f '$(ROOT)/share/glauca/'$$file || exit; done
	@[ ! -d '$(ROOT)/share/glauca' ] || find '$(ROOT)/share/glauca' -depth -type d -empty -delete

dist:
	@mkdir -p $(BUILD)
	@tar -czf $(BUILD)/$(RELEASE).tar.gz --sort=name --owner=0 --group=0 --exclude=results/out \
	    --transform='s,^,$(RELEASE)/,' Makefile LICENSE README.md .ci .clang-format .clang-tidy .lintr \
	    $(LIBRARY_FOLDERS) cli docs r scenarios tests tools
	@echo "wrote $(BUILD)/$(RELEASE).tar.gz"

R_PACKAGE := $(BUILD)/glauca_$(VERSION).tar.gz

r-package: $(R_PACKAGE)

# The vignette runs the program.
$(R_PACKAGE): $(BUILD)/glauca $(shell find r -type f 2>/dev/null)
	@$(NEED) r
	@cd $(BUILD) && PATH="$$PWD:$$PATH" R CMD build '$(CURDIR)/r'

clean:
	rm -rf $(BUILD)

-include tests/rules.mk
-include $(shell find $(BUILD)/objects -name '*.d' 2>/dev/null)
