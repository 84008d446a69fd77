/* A decoded message is records of cells: the readers fill them, and the writers print them. */
#pragma once

#include "memory.h"

enum { ABSENT, PRESENT, SENT /* Present, and seen in this FIX message. */ };

/* A record has a cell for each field of its schema, and its last one holds its index in a group. */
typedef struct Cell {
    union {
        int64_t number; /* An integer's bits, a time, a mantissa, a boolean, or days since 1970. */
        double real;
        const uint8_t *text; /* UTF-8, or bytes. */
        struct Cell *cells;  /* A component's record, or a list's entries back to back. */
    };
    int32_t extra; /* An exponent, a text's length, or a list's count. */
    int32_t state;
} Cell;

/* The cells of the record that says where a message came from. */
enum {
    NUMBER,
    LINE,
    PACKET,
    OFFSET,
    CAPTURED,
    SOURCE,
    DESTINATION,
    SEQUENCE,
    ENVELOPE,
    ORIGIN_CELLS
};

static inline Cell number_cell(int64_t number) { return (Cell){{.number = number}, 0, PRESENT}; }

static inline Cell text_cell(const uint8_t *text, size_t size) {
    return (Cell){{.text = text}, (int32_t)size, PRESENT};
}

static inline Cell list_cell(Cell *cells, size_t count) {
    return (Cell){{.cells = cells}, (int32_t)count, PRESENT};
}

#define PRECISION 38
extern wide POWERS[PRECISION + 1];

/* A decimal in units of 10**-scale. False if that would round it, or take too many digits. */
static inline bool rescale(const Cell *cell, int64_t scale, wide *units) {
    int64_t shift = cell->extra + scale, number = cell->number;
    if (shift >= 0 && shift < 19) {
        *units = (wide)number * (int64_t)POWERS[shift];
    } else if (!number) {
        *units = 0;
    } else if (shift < 0) {
        if (shift < -18 || number % (int64_t)POWERS[-shift]) return false;
        *units = number / (int64_t)POWERS[-shift];
    } else {
        if (shift >= PRECISION) return false;
        if (number >= POWERS[PRECISION - shift] || number <= -POWERS[PRECISION - shift])
            return false;
        *units = number * POWERS[shift];
    }
    return true;
}
