/* The engine reads messages until enough of them wait, and then writes them all. */
#pragma once

#include "reader.h"
#include "writer.h"

typedef struct Envelope Envelope;

typedef struct {
    Type *type;
    Cell *origin, *record;
} Message;

typedef struct {
    PyObject_HEAD
    Owner owner;
    Reader reader;
    Type *(*read)(Reader *, Cell **);
    const Envelope *envelope;
    int output;
    PyObject *table_of;
    Cell *cells;
    uint8_t *text;
    Message *waiting;
    size_t count;     /* Of the messages that wait. */
    size_t expansion; /* At most how many bytes of text they come to. */
    Buffer tables;    /* Pointers, in the order of their first messages. */
    Buffer lines;     /* Of the tables that share their text. */
    Previous *saved;
    Gauge gauge;
    long long numbered, taken, passed;
    char waits;
} Engine;

/* What to go back to if a message is declined, or one of those that stand or fall with it. */
typedef struct {
    Cell *cells;
    uint8_t *text;
    size_t count, expansion;
} Mark;

static inline Mark mark_of(const Engine *engine) {
    return (Mark){engine->reader.cells, engine->reader.text, engine->count, engine->expansion};
}

static inline void go_back(Engine *engine, Mark mark) {
    engine->reader.cells = mark.cells, engine->reader.text = mark.text;
    engine->count = mark.count, engine->expansion = mark.expansion;
}

/* Reads one message, to wait with a copy of `origin`. False if it is declined. */
bool read_message(Engine *engine, const Cell *origin);
/* Writes what waits, if there is enough of it. Whether reading may go on before output is taken.
 * With `keeps_text`, the FAST dictionary still points at the text of earlier messages. */
bool make_room(Engine *engine, bool keeps_text);
/* Writes what waits, while its input is still there. False with an exception. */
bool write_waiting(Engine *engine);

PyObject *read_stream(Engine *engine, PyObject *arguments);
PyObject *read_packets(Engine *engine, PyObject *arguments);
PyObject *read_log(Engine *engine, PyObject *arguments);
