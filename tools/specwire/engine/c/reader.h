/* Reads a message into cells. `wire_plans.py` explains the members that come from Python.
 *
 * A function that returns false or NULL declines the message, and the object decoder then reads it.
 * So nothing here reports a fault, and whatever is in doubt is declined.
 */
#pragma once

#include "plans.h"

#define MAX_MESSAGE (1 << 20)
#define MAX_CELLS (1 << 16) /* So no message has more entries than the object decoders allow. */
#define MAX_TEXT (1 << 22)

enum { BINARY, SBE, FAST, FIX };
enum { INTEGER, TIME, FLOAT, DECIMAL, TEXT, BYTES, BOOLEAN, DATE, RECORD, LENGTH, DECLINED };
enum { NO_OPERATOR, CONSTANT, DEFAULT, COPY, INCREMENT, DELTA, TAIL };
enum { ZERO_ENDED, LEFT_SPACES, RIGHT_SPACES, WHOLE };

typedef struct Block Block;
typedef struct Header Header;
typedef struct Plain Plain;

typedef struct {
    int64_t at;
} Index;

typedef struct Step {
    int64_t kind, cell, optional, repeated, operator, is_signed, stop_bit, natural;
    LIST_OF(struct Step) parts;
    wide low, high;
    int64_t scale, tick, slot;
    LIST_OF(Index) spoils;
    Cell initial;
    int64_t constant, fixed_count, variable, offset, size, exponent, exponent_sign, filling, since;
    int64_t big_endian;
    int64_t tag, length_tag, keeps_ascii;
    Span null, charset;
    Block *block;
    Header *header;
} Step;

/* A frame or an SBE group's header. A step is NULL where it has no field of that role. */
struct Header {
    int64_t bytes, included;
    Step *size, *msgid, *schema, *version, *length, *count, *groups, *data;
};

struct Block {
    LIST_OF(Step) steps;
    LIST_OF(Index) empty;
    int64_t width, size, least, mapped, resets;
    int64_t unknown_cell, tail_cell, version_cell, padding_cell;
    Cell *blank;   /* A record before anything is read into it. */
    Step **by_tag; /* Open addressing. */
    size_t tag_mask;
    Plain *plains; /* For FAST, one for each step, and one that ends them. */
};

/* A type of message. */
typedef struct {
    Block *block;
    int64_t wanted;
    PyObject *info;
    struct Table *table;
} Type;

typedef struct {
    int64_t wire, preamble, schema_id, version, slots;
    Header *frame;
    LIST_OF(Index) shunned;
    PyObject *type_of;
} Wire;

/* An entry of the FAST dictionary. It is undefined unless its era is the reader's. */
typedef struct {
    Cell value;
    uint64_t era;
} Previous;

#define SPOILED (-1) /* The state of an entry that a field of another type set last. */

typedef struct {
    const uint8_t *at, *end;
    Span input; /* Bytes that may be loaded, even those after `end`. */
    Cell *cells, *cells_end;
    uint8_t *text, *text_end;
    size_t entries,
        weight;     /* Of this message: its groups' entries, and the text that it repeats. */
    bool newer;     /* Whether its sender's SBE version is later than the spec's. */
    bool holds_soh; /* Whether a FIX data field of it does. */
    bool cut;       /* Whether the object decoder, too, would only wait for more bytes. */
    Previous *previous;
    uint64_t era;
    int64_t template;
    const Wire *wire;
    Owner *owner;
    Memo types;
} Reader;

extern const Shape WIRE_SHAPE, TYPE_SHAPE, STEP_SHAPE, INDEX_SHAPE;

/* Each reads the message at `at` into `*record`, and moves `at` past it. */
Type *read_binary(Reader *reader, Cell **record);
Type *read_sbe(Reader *reader, Cell **record);
Type *read_fast(Reader *reader, Cell **record);
Type *read_fix(Reader *reader, Cell **record);

/* A value of a fixed size, whose bytes are known to be there. */
bool read_fixed_value(Reader *reader, const Step *step, const uint8_t *at, Cell *cell);

Type *type_by_number(Reader *reader, int64_t msgid);
Type *type_by_letters(Reader *reader, const uint8_t *msgid, size_t size);
bool is_utf8(const uint8_t *text, size_t size);
/* Makes a cell of text in the step's character set. */
bool read_text(Reader *reader, const Step *step, const uint8_t *text, size_t size, Cell *cell);

static inline size_t left(const Reader *reader) { return reader->end - reader->at; }

static inline void forget_dictionary(Reader *reader) { reader->era++, reader->template = -1; }

static inline bool cut_short(Reader *reader) {
    reader->cut = true;
    return false;
}

static inline Cell *new_cells(Reader *reader, uint64_t count, size_t width) {
    if (count > MAX_CELLS || count * width > (size_t)(reader->cells_end - reader->cells))
        return NULL;
    reader->cells += count * width;
    return reader->cells - count * width;
}

static inline Cell *new_records(Reader *reader, const Block *block, uint64_t count) {
    Cell *records = new_cells(reader, count, block->width);
    for (uint64_t index = 0; records && index < count; index++) {
        memcpy(records + index * block->width, block->blank, block->width * sizeof(Cell));
        records[(index + 1) * block->width - 1].number = index;
    }
    return records;
}

/* Makes `cell` a list with room for the step's entries. */
static inline bool new_list(Reader *reader, const Step *step, uint64_t count, Cell *cell) {
    Cell *cells =
        step->block ? new_records(reader, step->block, count) : new_cells(reader, count, 1);
    *cell = list_cell(cells, count);
    reader->entries += count;
    return cells;
}

static inline uint8_t *new_text(Reader *reader, size_t size) {
    if (size > (size_t)(reader->text_end - reader->text)) return NULL;
    reader->text += size;
    return reader->text - size;
}

/* Whether its column can hold a value. */
static inline bool fits(const Step *step, const Cell *cell) {
    wide units;
    int64_t nanoseconds;
    if (step->kind == DECIMAL) return step->scale < 0 || rescale(cell, step->scale, &units);
    if (step->kind != TIME) return !step->natural || cell->number >= 0;
    return (step->is_signed || cell->number >= 0) &&
           !__builtin_mul_overflow(cell->number, step->tick, &nanoseconds);
}
