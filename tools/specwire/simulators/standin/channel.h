/* How a stand-in library's exported function reaches the Python simulator.
 *
 *     STANDIN_EXPORT int greet(const char *name, char *text) {
 *         standin_answer answer;
 *         if (!standin_ask(&answer, "greet", "s", name)) return UNREACHABLE;
 *         int result = standin_int(&answer);
 *         snprintf(text, 256, "%s", standin_bytes(&answer, NULL));
 *         standin_free(&answer);
 *         return result;
 *     }
 *
 * A library has a file of one line, #include "channel.c", which gives it its own copy.
 * Any number of threads may ask at once. wire.py describes the bytes. */
#ifndef STANDIN_CHANNEL_H
#define STANDIN_CHANNEL_H

#include <stddef.h>
#include <stdint.h>

#define STANDIN_EXPORT __attribute__((visibility("default")))
#define STANDIN_LOCAL __attribute__((visibility("hidden")))

typedef struct {
    char *data;
    size_t size, place;
} standin_answer;

/* Sends a call and waits for its answer. Returns 0, with an empty answer, if no simulator is there.
 * `kinds` has a letter for each further argument: i is an int, l an int64_t, p a pointer taken as
 * a number, s a C string, and b a pointer followed by a size_t. A null s or b arrives as None. */
STANDIN_LOCAL int standin_ask(standin_answer *answer, const char *function, const char *kinds, ...);

/* The answer's values in order, the result first. Past the end they are 0 and NULL.
 * Bytes are aligned to 8, have a zero after them, and last until standin_free. None is NULL. */
STANDIN_LOCAL int64_t standin_int(standin_answer *answer);
STANDIN_LOCAL char *standin_bytes(standin_answer *answer, size_t *size);
STANDIN_LOCAL int standin_more(const standin_answer *answer);
STANDIN_LOCAL void standin_free(standin_answer *answer);

/* Zeroed memory. A stand-in has no use without it, so the program ends if there is none. */
STANDIN_LOCAL void *standin_alloc(size_t size);

/* How many of the program's callbacks this thread is inside. A library that has any keeps it. */
STANDIN_LOCAL extern _Thread_local int standin_depth;

#endif
