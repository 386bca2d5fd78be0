/* Counts the ways to place n queens through IPASIR, and asks why two of them clash.
 *
 *   satctl ipasir lib && cc examples/queens.c -I lib lib/libipasirsatd.a -pthread && ./a.out 6
 */
#include <stdio.h>
#include <stdlib.h>

#include "ipasir.h"

static int size;

static int queen(int row, int column) { return 1 + row * size + column; }

static int attack(int first, int second) {
    int rows = abs(first / size - second / size), columns = abs(first % size - second % size);
    return rows == 0 || columns == 0 || rows == columns;
}

static void add_rules(void *solver) {
    for (int row = 0; row < size; row++) {
        for (int column = 0; column < size; column++) ipasir_add(solver, queen(row, column));
        ipasir_add(solver, 0);
    }
    for (int first = 0; first < size * size; first++)
        for (int second = 0; second < first; second++)
            if (attack(first, second)) {
                ipasir_add(solver, -(first + 1));
                ipasir_add(solver, -(second + 1));
                ipasir_add(solver, 0);
            }
}

/* Read the whole model first: IPASIR allows no look at it once a clause has begun. */
static void exclude_model(void *solver) {
    int placed[size], count = 0;
    for (int square = 1; square <= size * size; square++)
        if (ipasir_val(solver, square) > 0) placed[count++] = square;
    while (count) ipasir_add(solver, -placed[--count]);
    ipasir_add(solver, 0);
}

int main(int argc, char **argv) {
    size = argc > 1 ? atoi(argv[1]) : 8;
    if (size < 2 || size > 100) return fputs("the size must be from 2 to 100\n", stderr), 1;
    void *solver = ipasir_init();
    add_rules(solver);

    int corners[] = {queen(0, 0), queen(size - 1, size - 1)};
    for (int i = 0; i < 2; i++) ipasir_assume(solver, corners[i]);
    if (ipasir_solve(solver) == 20)
        for (int i = 0; i < 2; i++)
            if (ipasir_failed(solver, corners[i])) printf("square %d is to blame\n", corners[i]);

    int ways = 0;
    for (; ipasir_solve(solver) == 10; ways++) exclude_model(solver);
    printf("%d ways to place %d queens, says %s\n", ways, size, ipasir_signature());
    ipasir_release(solver);
    return 0;
}
