/* Uses the IPASIR library in the way that its argument names, and asserts what it gets. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "ipasir.h"

enum { GUARD = 1000, THREADS = 6 };

/* One pigeon more than there are holes, under the assumption GUARD. */
static void *pigeons(int holes) {
    void *solver = ipasir_init();
    for (int pigeon = 0; pigeon <= holes; pigeon++) {
        for (int hole = 1; hole <= holes; hole++) ipasir_add(solver, pigeon * holes + hole);
        ipasir_add(solver, -GUARD), ipasir_add(solver, 0);
        for (int hole = 1; hole <= holes; hole++)
            for (int other = 0; other < pigeon; other++) {
                ipasir_add(solver, -(pigeon * holes + hole));
                ipasir_add(solver, -(other * holes + hole)), ipasir_add(solver, 0);
            }
    }
    return solver;
}

static void ask_both(void *solver) {
    ipasir_assume(solver, GUARD + 1), ipasir_assume(solver, GUARD);
    assert(ipasir_solve(solver) == 20);
    assert(ipasir_failed(solver, GUARD) == 1 && !ipasir_failed(solver, GUARD + 1));
    ipasir_assume(solver, 2);
    assert(ipasir_solve(solver) == 10);
    assert(ipasir_val(solver, 2) == 2 && ipasir_val(solver, -2) == 2);
    assert(ipasir_val(solver, GUARD) == -GUARD && ipasir_val(solver, -GUARD) == -GUARD);
    assert(abs(ipasir_val(solver, 5 * GUARD)) == 5 * GUARD);
}

static void *in_thread(void *holes) {
    for (int round = 0; round < 3; round++) {
        void *solver = pigeons((int)(long)holes);
        ask_both(solver);
        ipasir_release(solver);
    }
    return NULL;
}

static void threads(void) {
    pthread_t all[THREADS];
    for (long n = 0; n < THREADS; n++) pthread_create(&all[n], NULL, in_thread, (void *)(2 + n));
    for (int n = 0; n < THREADS; n++) pthread_join(all[n], NULL);
    assert(wait(NULL) < 0 && errno == ECHILD);
}

static int after_some_calls(void *left) { return --*(int *)left <= 0; }

static void print_clause(void *count, int32_t *clause) {
    ++*(int *)count;
    while (*clause) printf("%d ", *clause++);
    puts("");
}

static void callbacks(void) {
    void *solver = pigeons(20);
    for (int calls = 1; calls <= 100; calls += 99) {
        int left = calls;
        ipasir_set_terminate(solver, &left, after_some_calls);
        ipasir_assume(solver, GUARD);
        assert(ipasir_solve(solver) == 0 && left == 0);
    }
    ipasir_set_terminate(solver, NULL, NULL);
    assert(ipasir_solve(solver) == 10); /* The assumption is gone. */
    int count = 0;
    solver = pigeons(5);
    ipasir_set_learn(solver, &count, 6, print_clause);
    ask_both(solver);
    assert(count > 0);
    ipasir_add(solver, 0);
    assert(ipasir_solve(solver) == 20 && !ipasir_failed(solver, GUARD));
}

/* The test kills its host at each line that it prints. */
static void survival(void) {
    void *solver = pigeons(5);
    ask_both(solver);
    int status;
    if (!fork()) ask_both(solver), exit(0);
    assert(wait(&status) > 0 && status == 0);
    puts("ready"), fflush(stdout), getchar();
    ask_both(solver);
    solver = pigeons(20);
    puts("ready"), fflush(stdout);
    ipasir_assume(solver, GUARD);
    ipasir_solve(solver);
}

int main(int argc, char **argv) {
    assert(argc == 2);
    if (!strcmp(argv[1], "threads")) threads();
    if (!strcmp(argv[1], "callbacks")) callbacks();
    if (!strcmp(argv[1], "survival")) survival();
    if (!strcmp(argv[1], "large")) ipasir_add(ipasir_init(), 100000001);
    if (!strcmp(argv[1], "early")) ipasir_val(ipasir_init(), 1);
    return 0;
}
