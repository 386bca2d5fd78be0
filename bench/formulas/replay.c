/* Replays calls through IPASIR, fetching each model or unsat core, for `bench queries`.
 *
 * Its input is 32-bit words: the number of variables, and then lists that each start with 1 for a
 * clause or 2 for a query, and end with 0. It prints each answer as a letter, and then the seconds
 * from the first answer to the last.
 */
#include <stdio.h>
#include <time.h>

#include "ipasir.h"

enum { CLAUSE = 1, MOST_ASSUMED = 1000 };

static int32_t next_word(void) {
    int32_t word = 0;
    return fread(&word, sizeof word, 1, stdin) ? word : 0;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void add_clause(void *solver) {
    int32_t literal;
    do ipasir_add(solver, literal = next_word());
    while (literal);
}

static void ask(void *solver, int32_t variables) {
    int32_t assumed[MOST_ASSUMED];
    int count = 0;
    while ((assumed[count] = next_word())) ipasir_assume(solver, assumed[count++]);
    int answer = ipasir_solve(solver);
    if (answer == 10)
        for (int32_t variable = 1; variable <= variables; variable++) ipasir_val(solver, variable);
    else
        while (count) ipasir_failed(solver, assumed[--count]);
    putchar(answer == 10 ? 'S' : 'U');
}

int main(void) {
    void *solver = ipasir_init();
    int32_t variables = next_word();
    double first_answer = 0;
    for (int32_t kind; (kind = next_word());) {
        if (kind == CLAUSE) {
            add_clause(solver);
        } else {
            ask(solver, variables);
            if (!first_answer) first_answer = now();
        }
    }
    printf(" %f\n", now() - first_answer);
    ipasir_release(solver);
    return 0;
}
