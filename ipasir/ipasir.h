/* IPASIR, the C interface of incremental SAT solvers, as satd implements it.
 *
 * A literal is a variable from 1 to 100,000,000, or its negation. A solver is for one thread at a
 * time, and several solvers may search at once.
 */
#ifndef ipasir_h_INCLUDED
#define ipasir_h_INCLUDED

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The solver's name and version. */
const char *ipasir_signature(void);

/* A new solver, with no clauses. */
void *ipasir_init(void);

/* Free a solver. */
void ipasir_release(void *solver);

/* Add a literal to the clause at hand, or end that with 0. */
void ipasir_add(void *solver, int32_t literal_or_zero);

/* Take a literal as true in the next search alone. */
void ipasir_assume(void *solver, int32_t literal);

/* Search. It gives 10 for satisfiable, 20 for unsatisfiable, and 0 if it was terminated. */
int ipasir_solve(void *solver);

/* After 10: the literal if the model makes it true, and otherwise its negation. */
int32_t ipasir_val(void *solver, int32_t literal);

/* After 20: 1 if the assumption is among those that cannot all hold, and otherwise 0. */
int ipasir_failed(void *solver, int32_t literal);

/* Have each search call `terminate(data)` now and then, and stop once that is not 0. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* Have each search give its learnt clauses of up to `max_length` literals to `learn`.
 * A clause ends with 0, and is valid until `learn` returns. */
void ipasir_set_learn(void *solver, void *data, int max_length,
                      void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
