/* Include it before any system header. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "channel.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

enum { NONE, INTEGER, BYTES };
enum { MAX_IDLE = 64 };
typedef struct {
    uint32_t kind, size;
} head;

_Thread_local int standin_depth;

/* Takes a frame and returns one, or NULL. */
typedef const char *(*direct_line)(const char *frame, size_t size);
static direct_line direct;

/* A call has a socket to itself, so one that waits holds up no other thread. The sockets stay
 * open, and their closing tells the simulator that the program has ended. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int idle[MAX_IDLE], idle_count, complained;
static char folder[4096];

STANDIN_EXPORT void standin_attach(direct_line line) { direct = line; }

void *standin_alloc(size_t size) {
    void *memory = calloc(1, size ? size : 1);
    if (!memory) abort();
    return memory;
}

/* At loading, since the library's path may be relative and the program may change its folder. */
__attribute__((constructor)) static void find_folder(void) {
    Dl_info info;
    char *path = dladdr(folder, &info) ? realpath(info.dli_fname, NULL) : NULL;
    if (path) snprintf(folder, sizeof folder, "%.*s", (int)(strrchr(path, '/') - path), path);
    free(path);
}

__attribute__((destructor)) static void hang_up(void) {
    pthread_mutex_lock(&lock);
    while (idle_count) close(idle[--idle_count]);
    pthread_mutex_unlock(&lock);
}

static int dial(void) {
    char path[sizeof folder + 32], host[64], port[8];
    struct addrinfo *found, wanted = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
    int fd = -1, on = 1;
    snprintf(path, sizeof path, "%s/simulator.address", folder);
    FILE *file = fopen(path, "r");
    if (file && fscanf(file, "%63s %7s", host, port) == 2 &&
        !getaddrinfo(host, port, &wanted, &found)) {
        fd = socket(found->ai_family, SOCK_STREAM, 0);
        if (fd >= 0 && connect(fd, found->ai_addr, found->ai_addrlen)) {
            close(fd);
            fd = -1;
        }
        freeaddrinfo(found);
    }
    if (file) fclose(file);
    if (fd >= 0) {
        fcntl(fd, F_SETFD, FD_CLOEXEC);
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    } else if (!__atomic_exchange_n(&complained, 1, __ATOMIC_RELAXED)) {
        fprintf(stderr, "specwire's stand-in library: no simulator is at the address in %s\n", path);
    }
    return fd;
}

static int transfer(int fd, char *data, size_t size, int sending) {
    while (size) {
        ssize_t done = sending ? send(fd, data, size, MSG_NOSIGNAL) : recv(fd, data, size, 0);
        if (done < 0 && errno == EINTR) continue;
        if (done <= 0) return 0;
        data += done;
        size -= (size_t)done;
    }
    return 1;
}

static int over_socket(standin_answer *call, standin_answer *answer) {
    uint64_t size;
    pthread_mutex_lock(&lock);
    int fd = idle_count ? idle[--idle_count] : -1;
    pthread_mutex_unlock(&lock);
    if (fd < 0 && (fd = dial()) < 0) return 0;
    int good = transfer(fd, call->data, call->place, 1) && transfer(fd, (char *)&size, 8, 0) &&
               size <= INT32_MAX;
    if (good) {
        answer->data = standin_alloc(answer->size = size);
        good = transfer(fd, answer->data, size, 0);
    }
    pthread_mutex_lock(&lock);
    if (good && idle_count < MAX_IDLE)
        idle[idle_count++] = fd;
    else
        close(fd);
    pthread_mutex_unlock(&lock);
    return good;
}

static int over_line(standin_answer *call, standin_answer *answer) {
    const char *frame = direct(call->data, call->place);
    uint64_t size;
    if (!frame) return 0;
    memcpy(&size, frame, 8);
    answer->data = memcpy(standin_alloc(answer->size = size), frame + 8, size);
    return 1;
}

static size_t room(head value) {
    return value.kind == BYTES ? ((size_t)value.size + 8) & ~(size_t)7 : value.size;
}

static void put(standin_answer *call, uint32_t kind, const void *data, size_t size) {
    head value = {data ? kind : NONE, data ? (uint32_t)size : 0};
    size_t end = call->place + sizeof value + room(value);
    if (end > call->size) {
        char *larger = memcpy(standin_alloc(call->size = 2 * end), call->data, call->place);
        free(call->data);
        call->data = larger;
    }
    memcpy(call->data + call->place, &value, sizeof value);
    if (data) memcpy(call->data + call->place + sizeof value, data, value.size);
    call->place = end;
}

static void put_int(standin_answer *call, int64_t number) { put(call, INTEGER, &number, 8); }

int standin_ask(standin_answer *answer, const char *function, const char *kinds, ...) {
    standin_answer call = {standin_alloc(512), 512, 8};
    va_list arguments;
    put(&call, BYTES, function, strlen(function));
    put_int(&call, getpid());
    put_int(&call, (intptr_t)folder); /* One process may hold several copies of the library. */
    put_int(&call, (intptr_t)pthread_self());
    put_int(&call, standin_depth);
    va_start(arguments, kinds);
    for (; *kinds; kinds++) {
        if (*kinds == 'i') {
            put_int(&call, va_arg(arguments, int));
        } else if (*kinds == 'l') {
            put_int(&call, va_arg(arguments, int64_t));
        } else if (*kinds == 'p') {
            put_int(&call, (intptr_t)va_arg(arguments, void *));
        } else {
            const char *data = va_arg(arguments, const char *);
            size_t size = *kinds == 'b' ? va_arg(arguments, size_t) : data ? strlen(data) : 0;
            put(&call, BYTES, data, size);
        }
    }
    va_end(arguments);
    uint64_t size = call.place - 8;
    memcpy(call.data, &size, 8);
    *answer = (standin_answer){0};
    int good = direct ? over_line(&call, answer) : over_socket(&call, answer);
    free(call.data);
    if (!good) standin_free(answer);
    return good;
}

int standin_more(const standin_answer *answer) {
    return answer->place + sizeof(head) <= answer->size;
}

static char *take(standin_answer *answer, uint32_t kind, size_t *size) {
    head value;
    if (size) *size = 0;
    if (!standin_more(answer)) return NULL;
    memcpy(&value, answer->data + answer->place, sizeof value);
    char *data = answer->data + answer->place + sizeof value;
    answer->place += sizeof value + room(value);
    if (value.kind != kind || answer->place > answer->size) return NULL;
    if (size) *size = value.size;
    return data;
}

int64_t standin_int(standin_answer *answer) {
    int64_t number = 0;
    size_t size;
    const char *data = take(answer, INTEGER, &size);
    if (size == 8) memcpy(&number, data, 8);
    return number;
}

char *standin_bytes(standin_answer *answer, size_t *size) { return take(answer, BYTES, size); }

void standin_free(standin_answer *answer) {
    free(answer->data);
    *answer = (standin_answer){0};
}
