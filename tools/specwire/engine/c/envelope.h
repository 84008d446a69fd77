/* The headers around the messages of a packet. `envelope_plans.py` explains the members. */
#pragma once

#include "engine.h"

enum { NO_ROLE, SIZE_ROLE, COUNT_ROLE, SEQUENCE_ROLE, FIRST_SEQUENCE_ROLE };
enum { FROM_BODY = -1, FROM_REST = -2 };

typedef struct {
    Step *step;
    int64_t role, counts_from, when_cell, when_mask, when_bits;
    LIST_OF(Index) allowed, none;
} Slot;

typedef LIST_OF(Slot) Slots;

typedef struct {
    Slots packet, prefix;
    int64_t reset;
} Form;

struct Envelope {
    LIST_OF(Form) forms;
    int64_t width;
};

extern const Shape ENVELOPE_SHAPE;

/* Reads all the messages of the packet at the reader's position, or declines them all. In a
 * datagram it fills the bytes. If it has an offset but no packet number, each message gets its own.
 */
bool read_enveloped(Engine *engine, const Cell *origin, bool is_datagram);
