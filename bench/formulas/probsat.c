/* A plain probSAT (Balint and Schoening, 2012), which finds the models for combine.py.
 *
 *   probsat FILE SEED MOST_FLIPS
 *
 * FILE is DIMACS with a true header, no comments after it, and no clause that names a variable
 * twice. On 3-SAT it counts breaks on demand. On longer clauses it keeps them up to date, and finds
 * a clause's only true variable as the XOR of all its true ones.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static int variables, clauses, longest;
static int *literals, *starts;    /* Variable v is literal 2v, and its negation 2v + 1. */
static int *occurrences, *firsts; /* The clauses of each literal. */
static char *is_true;             /* Per variable. */
static unsigned short *true_counts;
static int *critical, *breaks;
static int *broken, *places, broken_count;
static double *weights, *sums;
static uint64_t seed;

static void *zeros(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) exit(1);
    return memory;
}

static inline uint32_t draw(void) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return seed >> 32;
}

static int read_formula(FILE *file) {
    for (int first; (first = getc(file)) == 'c';)
        while ((first = getc(file)) != '\n' && first != EOF) {}
    if (fscanf(file, " cnf %d %d", &variables, &clauses) != 2) return 0;
    size_t room = 3 * (size_t)clauses + 1, size = 0;
    literals = zeros(room, sizeof(int));
    starts = zeros(clauses, sizeof(int));
    for (int clause = 0, number; clause < clauses;) {
        if (fscanf(file, "%d", &number) != 1 || abs(number) > variables) return 0;
        if (size == room && !(literals = realloc(literals, (room *= 2) * sizeof(int)))) return 0;
        if (number) {
            literals[size++] = 2 * abs(number) + (number < 0);
        } else {
            if ((int)size - starts[clause] > longest) longest = size - starts[clause];
            starts[++clause] = size;
        }
    }
    return 1;
}

static void list_occurrences(void) {
    firsts = zeros(2 * variables + 2, sizeof(int));
    occurrences = zeros(starts[clauses], sizeof(int));
    for (int i = 0; i < starts[clauses]; i++) firsts[literals[i]]++;
    for (int literal = 1; literal <= 2 * variables + 2; literal++)
        firsts[literal] += firsts[literal - 1];
    for (int clause = clauses; clause--;)
        for (int i = starts[clause]; i < starts[clause + 1]; i++)
            occurrences[--firsts[literals[i]]] = clause;
}

static inline void add_broken(int clause) {
    places[clause] = broken_count;
    broken[broken_count++] = clause;
}

static inline void drop_broken(int clause) {
    int last = broken[--broken_count];
    broken[places[last] = places[clause]] = last;
}

static void start(void) {
    is_true = zeros(variables, 1);
    breaks = zeros(variables, sizeof(int));
    true_counts = zeros(clauses, sizeof(short));
    critical = zeros(clauses, sizeof(int));
    broken = zeros(clauses, sizeof(int));
    places = zeros(clauses, sizeof(int));
    sums = zeros(longest, sizeof(double));
    weights = zeros(clauses, sizeof(double));
    for (int count = 0; count <= clauses; count++)
        weights[count] = longest <= 3 ? pow(0.9 + count, -2.06)
                                      : pow(longest <= 5 ? 3.7 : 5.4, -count);
    for (int variable = 1; variable <= variables; variable++) is_true[variable] = draw() >> 31;
    for (int clause = 0; clause < clauses; clause++) {
        for (int i = starts[clause]; i < starts[clause + 1]; i++)
            if (is_true[literals[i] >> 1] != (literals[i] & 1)) {
                true_counts[clause]++;
                critical[clause] ^= literals[i] >> 1;
            }
        if (true_counts[clause] == 0) add_broken(clause);
        if (true_counts[clause] == 1) breaks[critical[clause]]++;
    }
}

static inline int count_breaks(int literal) {
    int count = 0;
    for (int i = firsts[literal ^ 1], end = firsts[(literal ^ 1) + 1]; i < end; i++)
        count += true_counts[occurrences[i]] == 1;
    return count;
}

static inline int pick(const int keeps_breaks) {
    int clause = broken[(uint64_t)draw() * broken_count >> 32];
    int *own = literals + starts[clause], size = starts[clause + 1] - starts[clause], chosen = 0;
    double total = 0;
    for (int i = 0; i < size; i++)
        sums[i] = total += weights[keeps_breaks ? breaks[own[i] >> 1] : count_breaks(own[i])];
    double threshold = total * draw() / 4294967296.0;
    while (chosen < size - 1 && sums[chosen] <= threshold) chosen++;
    return own[chosen];
}

static inline void make_true(int literal, const int keeps_breaks) {
    int variable = literal >> 1;
    is_true[variable] ^= 1;
    for (int i = firsts[literal], end = firsts[literal + 1]; i < end; i++) {
        int clause = occurrences[i], before = true_counts[clause]++;
        if (before == 0) drop_broken(clause);
        if (!keeps_breaks) continue;
        if (before == 0) breaks[variable]++;
        if (before == 1) breaks[critical[clause]]--;
        critical[clause] ^= variable;
    }
    for (int i = firsts[literal ^ 1], end = firsts[(literal ^ 1) + 1]; i < end; i++) {
        int clause = occurrences[i], after = --true_counts[clause];
        if (after == 0) add_broken(clause);
        if (!keeps_breaks) continue;
        critical[clause] ^= variable;
        if (after == 0) breaks[variable]--;
        if (after == 1) breaks[critical[clause]]++;
    }
}

int main(int count, char **arguments) {
    FILE *file = count == 4 ? fopen(arguments[1], "r") : NULL;
    if (!file || !read_formula(file)) {
        fprintf(stderr, "usage: probsat FILE SEED MOST_FLIPS, where FILE is plain DIMACS\n");
        return 1;
    }
    seed = strtoull(arguments[2], NULL, 10) * 0x9E3779B97F4A7C15ULL;
    long long most = atoll(arguments[3]), flips = 0;
    list_occurrences();
    start();
    if (longest <= 3)
        for (; broken_count && flips < most; flips++) make_true(pick(0), 0);
    else
        for (; broken_count && flips < most; flips++) make_true(pick(1), 1);
    if (broken_count) {
        printf("s UNKNOWN\n");
        return 0;
    }
    printf("s SATISFIABLE\nv");
    for (int variable = 1; variable <= variables; variable++)
        printf(" %d", is_true[variable] ? variable : -variable);
    printf(" 0\n");
    return 10;
}
