/* IPASIR on top of satd's sessions.
 *
 * The first solver of a process starts a host, which is `python -m satd.ipasir`. Each solver has a
 * socket to a thread there, and frames.py describes what they send. A solver keeps its clauses, so
 * it goes on with a new host if that has died, or if the program has forked.
 *
 * `satctl ipasir` defines SATD_PYTHON, SATD_SIGNATURE, SATD_MAX_VARIABLE and the FRAME_ kinds.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "ipasir.h"

#define TEXT_OF(macro) TEXT(macro)
#define TEXT(word) #word

enum { UNKNOWN = 0, SATISFIABLE = 10, UNSATISFIABLE = 20, HOST_LOST = -1 };
enum { HEADER_WORDS = 2, MOST_FRAME_WORDS = 1 << 28, MOST_HOSTS_PER_SEARCH = 3 };
enum { TERMINATE_EVERY_MS = 2 };
/* It looks for a reply so often before it sleeps. To be woken takes longer than an easy call. */
enum { BUSY_LOOKS = 400 };

typedef struct {
    int32_t *items;
    size_t size, capacity;
} Words;

typedef struct {
    int socket;    /* -1 without a host. */
    pid_t process; /* That made the socket. */
    Words clauses, assumptions;
    size_t clauses_sent;
    Words request, reply;
    int answer; /* Of the latest search. `reply` has its model, or its sorted unsat core. */
    int (*terminate)(void *);
    void (*learn)(void *, int32_t *);
    void *terminate_data, *learn_data;
    int32_t learn_length, learn_length_sent; /* 0 for no clauses. */
} Solver;

static _Noreturn void fail(const char *cause) {
    fprintf(stderr, "satd: %s\n", cause);
    abort();
}

static void reserve(Words *words, size_t size) {
    if (size <= words->capacity) return;
    words->capacity = size + size / 2;
    words->items = realloc(words->items, words->capacity * sizeof(int32_t));
    if (!words->items) fail("memory ran out");
}

static void push(Words *words, int32_t word) {
    reserve(words, words->size + 1);
    words->items[words->size++] = word;
}

/* The host */

static pthread_mutex_t host_lock = PTHREAD_MUTEX_INITIALIZER;
static int host_socket = -1; /* The host ends once this is closed. */
static pid_t host_user;      /* The process that started it. */

static void make_sockets(int ends[2]) {
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends)) fail("cannot open a socket");
}

/* A shell puts the host into the background, so that it is no child for the program to wait for. */
static void start_host(void) {
    char *command[] = {"sh", "-c", "exec 3<&0; \"$0\" -P -m satd.ipasir \"$1\" &",
                       SATD_PYTHON, TEXT_OF(FRAME_VERSION), NULL};
    if (access(SATD_PYTHON, X_OK)) fail(SATD_PYTHON " is gone. Run `satctl ipasir` again");
    int ends[2];
    make_sockets(ends);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID); /* Ctrl-C is for the program. */
    pid_t shell;
    if (posix_spawn(&shell, "/bin/sh", &files, &attributes, command, environ))
        fail("cannot start a process");
    while (waitpid(shell, NULL, 0) < 0 && errno == EINTR) continue;
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    close(ends[1]);
    if (host_socket >= 0) close(host_socket);
    host_socket = ends[0];
    host_user = getpid();
}

static bool pass_to_host(int socket) {
    union {
        struct cmsghdr header;
        char room[CMSG_SPACE(sizeof socket)];
    } control = {.room = {0}};
    control.header.cmsg_len = CMSG_LEN(sizeof socket);
    control.header.cmsg_level = SOL_SOCKET;
    control.header.cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(&control.header), &socket, sizeof socket);
    struct iovec one_byte = {"s", 1};
    struct msghdr message = {.msg_iov = &one_byte, .msg_iovlen = 1,
                             .msg_control = &control, .msg_controllen = sizeof control};
    return TEMP_FAILURE_RETRY(sendmsg(host_socket, &message, MSG_NOSIGNAL)) == 1;
}

/* Give the solver a thread in the host, which knows nothing of it yet. */
static void connect_to_host(Solver *solver) {
    int ends[2];
    make_sockets(ends);
    pthread_mutex_lock(&host_lock);
    if (host_user != getpid() || !pass_to_host(ends[1])) {
        start_host();
        pass_to_host(ends[1]);
    }
    pthread_mutex_unlock(&host_lock);
    close(ends[1]);
    if (solver->socket >= 0) close(solver->socket);
    solver->socket = ends[0];
    solver->process = getpid();
    solver->clauses_sent = 0;
    solver->learn_length_sent = 0;
}

/* Frames */

static void put_frame(Solver *solver, int32_t kind, const int32_t *words, size_t count) {
    Words *request = &solver->request;
    push(request, kind);
    push(request, (int32_t)count);
    reserve(request, request->size + count);
    if (count) memcpy(request->items + request->size, words, count * sizeof *words);
    request->size += count;
}

static bool send_frames(Solver *solver) {
    const char *next = (const char *)solver->request.items;
    size_t left = solver->request.size * sizeof(int32_t);
    solver->request.size = 0;
    while (left) {
        ssize_t sent = TEMP_FAILURE_RETRY(send(solver->socket, next, left, MSG_NOSIGNAL));
        if (sent < 0) return false;
        next += sent;
        left -= (size_t)sent;
    }
    return true;
}

static bool receive_words(Solver *solver, int32_t *words, size_t count) {
    char *next = (char *)words;
    for (size_t left = count * sizeof *words; left;) {
        ssize_t received = TEMP_FAILURE_RETRY(recv(solver->socket, next, left, 0));
        if (received <= 0) return false;
        next += received;
        left -= (size_t)received;
    }
    return true;
}

/* A search */

static bool send_question(Solver *solver) {
    while (solver->clauses_sent < solver->clauses.size) {
        size_t count = solver->clauses.size - solver->clauses_sent;
        const int32_t *start = solver->clauses.items + solver->clauses_sent;
        if (count > MOST_FRAME_WORDS) count = MOST_FRAME_WORDS;
        while (start[count - 1]) count++;
        put_frame(solver, FRAME_CLAUSES, start, count);
        solver->clauses_sent += count;
    }
    if (solver->learn_length != solver->learn_length_sent) {
        put_frame(solver, FRAME_LEARN, &solver->learn_length, 1);
        solver->learn_length_sent = solver->learn_length;
    }
    put_frame(solver, FRAME_SOLVE, solver->assumptions.items, solver->assumptions.size);
    return send_frames(solver);
}

static bool is_terminated(Solver *solver) {
    return solver->terminate && solver->terminate(solver->terminate_data);
}

/* Pass on the program's wish to stop, once. */
static void stop_if_terminated(Solver *solver, bool *is_stopping) {
    if (*is_stopping || !is_terminated(solver)) return;
    put_frame(solver, FRAME_STOP, NULL, 0);
    *is_stopping = send_frames(solver);
}

static void await_frame(Solver *solver, bool *is_stopping) {
    struct pollfd watched = {.fd = solver->socket, .events = POLLIN};
    for (int look = 0; look < BUSY_LOOKS; look++) {
        if (poll(&watched, 1, 0) > 0) return;
        sched_yield();
    }
    while (poll(&watched, 1, solver->terminate ? TERMINATE_EVERY_MS : -1) <= 0)
        stop_if_terminated(solver, is_stopping);
}

static void give_learnts(Solver *solver) {
    Words *reply = &solver->reply;
    for (size_t start = 0, end = 0; end < reply->size; end++) {
        if (reply->items[end]) continue;
        if (solver->learn) solver->learn(solver->learn_data, reply->items + start);
        start = end + 1;
    }
}

static int search(Solver *solver) {
    bool is_stopping = false;
    if (!send_question(solver)) return HOST_LOST;
    for (;;) {
        int32_t header[HEADER_WORDS];
        await_frame(solver, &is_stopping);
        if (!receive_words(solver, header, HEADER_WORDS)) return HOST_LOST;
        int32_t kind = header[0], count = header[1];
        reserve(&solver->reply, solver->reply.size = (size_t)count);
        if (!receive_words(solver, solver->reply.items, solver->reply.size)) return HOST_LOST;
        switch (kind) {
        case FRAME_MODEL: return SATISFIABLE;
        case FRAME_CORE: return UNSATISFIABLE;
        case FRAME_STOPPED: return UNKNOWN;
        case FRAME_LEARNT: give_learnts(solver); break;
        default: fail("the solver cannot go on");
        }
        stop_if_terminated(solver, &is_stopping);
    }
}

static int compare(const void *first, const void *second) {
    int32_t a = *(const int32_t *)first, b = *(const int32_t *)second;
    return (a > b) - (a < b);
}

static void check_literal(int32_t literal) {
    if (literal > SATD_MAX_VARIABLE || literal < -SATD_MAX_VARIABLE)
        fail("a variable is past the limit of " TEXT_OF(SATD_MAX_VARIABLE));
}

/* The interface */

const char *ipasir_signature(void) { return SATD_SIGNATURE; }

void *ipasir_init(void) {
    Solver *solver = calloc(1, sizeof *solver);
    if (!solver) fail("memory ran out");
    solver->socket = -1;
    connect_to_host(solver); /* Now, so that it starts while the program adds clauses. */
    return solver;
}

void ipasir_release(void *handle) {
    Solver *solver = handle;
    close(solver->socket);
    free(solver->clauses.items);
    free(solver->assumptions.items);
    free(solver->request.items);
    free(solver->reply.items);
    free(solver);
}

void ipasir_add(void *handle, int32_t literal_or_zero) {
    check_literal(literal_or_zero);
    push(&((Solver *)handle)->clauses, literal_or_zero);
}

void ipasir_assume(void *handle, int32_t literal) {
    if (!literal) fail("ipasir_assume got 0, which is no literal");
    check_literal(literal);
    push(&((Solver *)handle)->assumptions, literal);
}

int ipasir_solve(void *handle) {
    Solver *solver = handle;
    if (solver->clauses.size && solver->clauses.items[solver->clauses.size - 1])
        fail("ipasir_solve came before the last clause's closing 0");
    if (solver->process != getpid()) connect_to_host(solver);
    solver->answer = is_terminated(solver) ? UNKNOWN : search(solver);
    for (int hosts = 1; solver->answer == HOST_LOST; hosts++) {
        if (hosts == MOST_HOSTS_PER_SEARCH) fail("the solver's process ends again and again");
        connect_to_host(solver);
        solver->answer = search(solver);
    }
    solver->assumptions.size = 0;
    return solver->answer;
}

int32_t ipasir_val(void *handle, int32_t literal) {
    Solver *solver = handle;
    if (solver->answer != SATISFIABLE) fail("ipasir_val needs a search that gave 10");
    if (!literal) fail("ipasir_val got 0, which is no literal");
    check_literal(literal);
    int32_t variable = abs(literal);
    return (size_t)variable <= solver->reply.size ? solver->reply.items[variable - 1] : -variable;
}

int ipasir_failed(void *handle, int32_t literal) {
    Solver *solver = handle;
    if (solver->answer != UNSATISFIABLE) fail("ipasir_failed needs a search that gave 20");
    Words *core = &solver->reply;
    return core->size && bsearch(&literal, core->items, core->size, sizeof literal, compare);
}

void ipasir_set_terminate(void *handle, void *data, int (*terminate)(void *)) {
    Solver *solver = handle;
    solver->terminate = terminate;
    solver->terminate_data = data;
}

void ipasir_set_learn(void *handle, void *data, int max_length, void (*learn)(void *, int32_t *)) {
    Solver *solver = handle;
    solver->learn = learn;
    solver->learn_data = data;
    solver->learn_length = learn && max_length > 0 ? max_length : 0;
}
