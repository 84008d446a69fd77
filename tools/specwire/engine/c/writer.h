/* Writes cells as Arrow buffers, CSV or JSON lines. `table_plans.py` explains the members that
 * come from Python. False or NULL comes with an exception. */
#pragma once

#include "plans.h"

#define SHORT_TEXT 48

enum { TO_ARROW, TO_CSV, TO_JSON };
enum {
    AS_INTEGER,
    AS_DECIMAL,
    AS_TIME,
    AS_FLOAT,
    AS_TEXT,
    AS_BYTES,
    AS_BOOLEAN,
    AS_DATE,
    AS_NAME,
    AS_ASKED,
    AS_MASK,
    AS_RECORD,
    AS_LIST,
    AS_JSON,
    AS_NOTHING
};
enum { KEEP, OMIT_EMPTY, OMIT_USUAL };

/* A value to write: a column of a table, a member of a JSON object, or a list's item. */
typedef struct Field {
    int64_t form, scope, cell, is_unsigned, is_text, scale, tick, digits, width, omit, usual;
    Span before;
    uint8_t padded[SHORT_TEXT + 2]; /* Its start, to be copied with no test of its size. */
    PyObject *ask, *allocate;
    LIST_OF(struct Field) fields;
    Memo memo;       /* The wire values of an enum, each with its place in `names`, from 1. */
    PyObject *names; /* Their text; for Arrow, the values themselves. */
    size_t rows, nulls;
    bool varies; /* An Arrow column has no bytes while all its cells are the same as `first`. */
    Cell first;
    uint8_t first_text[64];
    Buffer validity, offsets, values;
    int64_t second; /* The last time written as text, and that text. */
    char clock[32];
} Field;

/* A record that a row takes cells from: the message, a component or a group's entry. */
typedef struct Scope {
    int64_t number, holder, cell, width;
    LIST_OF(struct Scope) components, groups;
} Scope;

typedef struct Table {
    LIST_OF(Field) fields;
    Scope *scope;
    int64_t scopes;
    Span after;
    PyObject *key;
    int64_t shares_text;
    Buffer rows;      /* Those that wait: for each, a pointer to the record of every scope. */
    const Cell **row; /* The one being made. */
    Buffer text;
    size_t written; /* Rows since its buffers were last taken. */
} Table;

extern const Shape TABLE_SHAPE;

/* Adds the message's rows to those that wait. Scope 0 is its origin, and 2 its envelope. */
bool add_rows(Table *table, const Cell *origin, const Cell *record);

/* A field's cells in rows that are `stride` pointers apart. */
typedef struct {
    const Cell *const *records;
    size_t stride, count, cell;
} Run;

static inline const Cell *cell_at(Run run, size_t row) {
    static const Cell NONE = {.state = ABSENT};
    const Cell *record = run.records[row * run.stride];
    return record ? &record[run.cell] : &NONE;
}

static inline size_t waiting_rows(const Table *table) {
    return table->rows.size / (table->scopes * sizeof(Cell *));
}

/* Each writes the rows that wait. The first adds to the gauge about how many bytes they took. */
bool write_arrow(Table *table, Gauge *gauge);
bool write_lines(Table *table, bool is_csv, Buffer *out);
/* For each column: its rows, its nulls, whether it varies, validity, offsets, values, and its
 * names or items. The buffers of one that does not vary hold one row. */
PyObject *take_columns(Table *table);

bool write_json(Field *field, const Cell *cell, Buffer *out);
/* A cell's integer, or its bytes. */
PyObject *wire_value(const Field *field, const Cell *cell);

static inline Span key_of(const Field *field, const Cell *cell) {
    return field->is_text ? (Span){cell->text, cell->extra} : (Span){(uint8_t *)&cell->number, 8};
}
