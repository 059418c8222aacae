/* A shared library as an atomic part of an ffdevs model. There is nothing to link with:
 *
 *     cc -shared -fPIC -I include -o part.so part.c
 *
 * Keep the part's state in globals or on the heap. Names are those of its `.devs` declaration.
 * Text is UTF-8 and ends in a NUL. `part`, and any text or amount that comes from ffdevs, are valid
 * until the function that was given `part` returns. docs/fork.md has the rest. */

#ifndef FFDEVS_H
#define FFDEVS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Durations are nanoseconds: 20 * FFDEVS_MS. */
#define FFDEVS_US INT64_C(1000)
#define FFDEVS_MS INT64_C(1000000)
#define FFDEVS_S INT64_C(1000000000)

enum { FFDEVS_INTEGER, FFDEVS_REAL, FFDEVS_BOOL, FFDEVS_TEXT, FFDEVS_DURATION, FFDEVS_AMOUNT };

typedef struct {
    int32_t kind;
    int64_t integer;  /* an integer, 0 or 1, or nanoseconds */
    double real;      /* a real, or an integer that comes from ffdevs */
    const char *text;
} ffdevs_value;

typedef struct {
    const char *port;
    ffdevs_value value;
} ffdevs_message;

typedef struct ffdevs ffdevs;

/* ---- What the library defines ---- */

#pragma GCC visibility push(default)

/* Runs once, in the first state. It may be left out. */
void ffdevs_start(ffdevs *part);

/* Runs for each message, in order. The timer runs on, unless this restarts it. */
void ffdevs_input(ffdevs *part, const char *port, ffdevs_value value);

/* Runs when the timer is due, before any transition. It only sends, and may be left out. */
void ffdevs_output(ffdevs *part);

/* The transition when the timer is due. The part is then passive, unless this gives it a delay. */
void ffdevs_timeout(ffdevs *part);

/* The whole transition when messages come just as the timer is due, in the place of ffdevs_timeout
 * and ffdevs_input. The part is then passive, unless this gives it a delay. If it is left out, the
 * declaration's `confluent` kind applies. */
void ffdevs_confluent(ffdevs *part, const ffdevs_message *bag, size_t count);

#pragma GCC visibility pop

/* ---- Private: use the functions below ---- */

struct ffdevs_calls {
    void (*enter)(ffdevs *, const char *);
    void (*after)(ffdevs *, int64_t, int64_t, bool);
    bool (*within)(ffdevs *, int64_t, bool);
    void (*send)(ffdevs *, const char *, ffdevs_value);
    void (*set)(ffdevs *, const char *, ffdevs_value);
    ffdevs_value (*parameter)(ffdevs *, const char *);
    size_t (*choose)(ffdevs *, size_t);
    void (*fail)(ffdevs *, const char *);
    void (*remember)(ffdevs *, const void *, size_t);
    void (*use_amounts)(ffdevs *);
    ffdevs_value (*get)(ffdevs *, const char *);
    ffdevs_value (*elapsed)(ffdevs *);
    ffdevs_value (*now)(ffdevs *);
    ffdevs_value (*add)(ffdevs *, ffdevs_value, ffdevs_value, bool);
    ffdevs_value (*scale)(ffdevs *, ffdevs_value, int64_t, int64_t);
    bool (*precedes)(ffdevs *, ffdevs_value, ffdevs_value, bool);
    void (*after_amounts)(ffdevs *, ffdevs_value, ffdevs_value, bool);
};

struct ffdevs {
    const struct ffdevs_calls *calls;
};

/* ---- What the library calls ---- */

/* Enters a state, and restarts the timer. The state is passive, unless this call of the library
 * also gives a delay. */
static inline void ffdevs_enter(ffdevs *part, const char *state) {
    part->calls->enter(part, state);
}

/* Restarts the timer, to be due after this long. */
static inline void ffdevs_after(ffdevs *part, int64_t delay) {
    part->calls->after(part, delay, delay, false);
}

/* The same, after any duration between the two. */
static inline void ffdevs_after_between(ffdevs *part, int64_t shortest, int64_t longest) {
    part->calls->after(part, shortest, longest, false);
}

/* The same, but giving way to everything else that happens at that time. */
static inline void ffdevs_after_more_than(ffdevs *part, int64_t delay) {
    part->calls->after(part, delay, delay, true);
}

/* Whether less than `limit` has passed since the timer restarted. Where both answers are possible,
 * the process forks, and this returns each. */
static inline bool ffdevs_elapsed_below(ffdevs *part, int64_t limit) {
    return part->calls->within(part, limit, true);
}

/* The same, for at most `limit`. */
static inline bool ffdevs_elapsed_at_most(ffdevs *part, int64_t limit) {
    return part->calls->within(part, limit, false);
}

/* Sends a message. Only ffdevs_output may. */
static inline void ffdevs_send(ffdevs *part, const char *port, ffdevs_value value) {
    part->calls->send(part, port, value);
}

/* Sets a variable, which trajectories show and properties can read. */
static inline void ffdevs_set(ffdevs *part, const char *variable, ffdevs_value value) {
    part->calls->set(part, variable, value);
}

/* A variable's value. This is how an amount is kept from one call to the next. */
static inline ffdevs_value ffdevs_get(ffdevs *part, const char *variable) {
    return part->calls->get(part, variable);
}

static inline ffdevs_value ffdevs_parameter(ffdevs *part, const char *name) {
    return part->calls->parameter(part, name);
}

/* A free choice: each number below `among`, in a branch of its own. The answers that ffdevs_output
 * got are given again, in order, to the ffdevs_timeout or ffdevs_confluent that follows. */
static inline size_t ffdevs_choose(ffdevs *part, size_t among) {
    return part->calls->choose(part, among);
}

/* Ends this branch, with this cause, once the library returns. */
static inline void ffdevs_fail(ffdevs *part, const char *cause) {
    part->calls->fail(part, cause);
}

/* In ffdevs_start, names memory that holds the part's state and stays valid. Branches in which all
 * such memory is equal are merged, so name ALL that can change what the part does, or none. */
static inline void ffdevs_remember(ffdevs *part, const void *memory, size_t size) {
    part->calls->remember(part, memory, size);
}

/* ---- Amounts ----
 *
 * A value of the kind FFDEVS_AMOUNT is a duration or a number that is exact, and may be uncertain.
 * Its fields are a handle, and no number. The functions below take amounts, durations, integers and
 * reals alike, and round nothing. To mix a duration with a number fails the branch. */

/* In ffdevs_start, says that messages and parameters may come as amounts. Without it, one that is
 * uncertain is refused. A value that is certain may come either way. */
static inline void ffdevs_use_amounts(ffdevs *part) {
    part->calls->use_amounts(part);
}

/* The time since the timer restarted. Ask before ffdevs_enter or a delay restarts it again. It is 0
 * in ffdevs_start, ffdevs_output and ffdevs_timeout. */
static inline ffdevs_value ffdevs_elapsed(ffdevs *part) {
    return part->calls->elapsed(part);
}

/* The time of this step, counted from time 0. ffdevs_start cannot ask. */
static inline ffdevs_value ffdevs_now(ffdevs *part) {
    return part->calls->now(part);
}

static inline ffdevs_value ffdevs_add(ffdevs *part, ffdevs_value left, ffdevs_value right) {
    return part->calls->add(part, left, right, false);
}

static inline ffdevs_value ffdevs_subtract(ffdevs *part, ffdevs_value left, ffdevs_value right) {
    return part->calls->add(part, left, right, true);
}

/* value * times / over. */
static inline ffdevs_value ffdevs_scale(ffdevs *part, ffdevs_value value, int64_t times,
                                        int64_t over) {
    return part->calls->scale(part, value, times, over);
}

/* Whether left < right. Where both answers are possible, the process forks, and this returns each. */
static inline bool ffdevs_less(ffdevs *part, ffdevs_value left, ffdevs_value right) {
    return part->calls->precedes(part, left, right, true);
}

/* The same, for left <= right. */
static inline bool ffdevs_at_most(ffdevs *part, ffdevs_value left, ffdevs_value right) {
    return part->calls->precedes(part, left, right, false);
}

/* ffdevs_after, ffdevs_after_between and ffdevs_after_more_than, for amounts. */
static inline void ffdevs_after_amount(ffdevs *part, ffdevs_value delay) {
    part->calls->after_amounts(part, delay, delay, false);
}

static inline void ffdevs_after_between_amounts(ffdevs *part, ffdevs_value shortest,
                                                ffdevs_value longest) {
    part->calls->after_amounts(part, shortest, longest, false);
}

static inline void ffdevs_after_more_than_amount(ffdevs *part, ffdevs_value delay) {
    part->calls->after_amounts(part, delay, delay, true);
}

/* ---- Plain values ---- */

static inline ffdevs_value ffdevs_integer(int64_t integer) {
    ffdevs_value value = {FFDEVS_INTEGER, integer, 0, ""};
    return value;
}

static inline ffdevs_value ffdevs_real(double real) {
    ffdevs_value value = {FFDEVS_REAL, 0, real, ""};
    return value;
}

static inline ffdevs_value ffdevs_bool(bool truth) {
    ffdevs_value value = {FFDEVS_BOOL, truth, 0, ""};
    return value;
}

static inline ffdevs_value ffdevs_text(const char *text) {
    ffdevs_value value = {FFDEVS_TEXT, 0, 0, text};
    return value;
}

static inline ffdevs_value ffdevs_duration(int64_t nanoseconds) {
    ffdevs_value value = {FFDEVS_DURATION, nanoseconds, 0, ""};
    return value;
}

#ifdef __cplusplus
}
#endif

#endif
