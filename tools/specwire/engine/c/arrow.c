/* Cells to the buffers of Arrow's columnar format, a column at a time. */
#include "writer.h"

#define MASK "***"

static inline bool has_offsets(const Field *field) {
    int64_t form = field->form;
    return form == AS_TEXT || form == AS_BYTES || form == AS_MASK || form == AS_JSON ||
           form == AS_LIST;
}

/* Of a value. Python packs booleans into bits. */
static inline size_t width_of(const Field *field) {
    int64_t form = field->form;
    return form == AS_DECIMAL                   ? 16
           : form == AS_NAME || form == AS_DATE ? 4
           : form == AS_BOOLEAN                 ? 1
                                                : 8;
}

static bool add_zeros(Buffer *buffer, size_t size) {
    if (!reserve(buffer, size)) return false;
    memset(buffer->bytes + buffer->size, 0, size);
    buffer->size += size;
    return true;
}

/* An absent list is an empty one, unless its record is absent too. */
static inline bool is_valid(const Field *field, Run run, size_t row) {
    return field->form == AS_LIST ? run.records[row * run.stride] != NULL
                                  : cell_at(run, row)->state != ABSENT;
}

/* The bitmap is kept only from the first null on. */
static bool add_validity(Field *field, Run run, size_t nulls) {
    if (!nulls && !field->nulls) return true;
    Buffer *bitmap = &field->validity;
    if (!add_zeros(bitmap, (field->rows + run.count + 7) / 8 - bitmap->size)) return false;
    uint8_t *bits = bitmap->bytes;
    if (!field->nulls) {
        memset(bits, 0xFF, field->rows / 8);
        bits[field->rows / 8] = (1 << field->rows % 8) - 1;
    }
    if (nulls == run.count) return true;
    size_t row = 0, at = field->rows;
    for (; row < run.count && at % 8; row++, at++)
        bits[at / 8] |= is_valid(field, run, row) << at % 8;
    for (; row + 8 <= run.count; row += 8, at += 8) {
        unsigned byte = 0;
        for (int bit = 0; nulls && bit < 8; bit++) byte |= is_valid(field, run, row + bit) << bit;
        bits[at / 8] = nulls ? byte : 0xFF;
    }
    for (; row < run.count; row++, at++) bits[at / 8] |= is_valid(field, run, row) << at % 8;
    return true;
}

static size_t name_index(Field *field, const Cell *cell) {
    Span key = key_of(field, cell);
    size_t index = memo_find(&field->memo, key.bytes, key.size);
    if (index) return index;
    PyObject *value = wire_value(field, cell);
    bool added = value && PyList_Append(field->names, value) == 0;
    Py_XDECREF(value);
    index = PyList_GET_SIZE(field->names);
    return added && memo_add(&field->memo, key.bytes, key.size, index) ? index : 0;
}

/* Too many columns are filled in turn for the processor to foresee what the next run writes to. */
INLINE void fetch_ahead(const void *at, size_t distance) {
    __builtin_prefetch((const void *)((uintptr_t)at + distance), 1, 2);
}

/* An absent cell is all zeros, which is what its place in a buffer gets. */
#define FILL(type, value)                                                                          \
    for (size_t row = 0; row < run.count; row++) {                                                 \
        const Cell *cell = cell_at(run, row);                                                      \
        fetch_ahead((type *)to + row, size);                                                       \
        *nulls += !cell->state;                                                                    \
        ((type *)to)[row] = (value);                                                               \
    }                                                                                              \
    return true

static bool add_fixed(Field *field, Run run, size_t *restrict nulls) {
    size_t size = width_of(field) * run.count;
    if (!reserve(&field->values, size)) return false;
    uint8_t *restrict to = field->values.bytes + field->values.size;
    field->values.size += size;
    const int64_t scale = field->scale, tick = field->tick;
    wide units = 0;
    switch (field->form) {
    case AS_DECIMAL:
        FILL(wide, (rescale(cell, scale, &units), units));
    case AS_TIME:
        FILL(int64_t, cell->number *tick);
    case AS_DATE:
        FILL(int32_t, (int32_t)cell->number);
    case AS_BOOLEAN:
        FILL(uint8_t, cell->number != 0);
    case AS_NAME:
        for (size_t row = 0; row < run.count; row++) {
            const Cell *cell = cell_at(run, row);
            size_t index = cell->state ? name_index(field, cell) : 1;
            if (!index) return false;
            *nulls += !cell->state;
            ((int32_t *)to)[row] = index - 1;
        }
        return true;
    }
    FILL(int64_t, cell->number);
}

static bool add_cells(Field *field, Run run);

static bool add_items(Field *items, const Cell *list) {
    for (int32_t index = 0; index < list->extra; index++) {
        const Cell *item = list->cells + index;
        if (!add_cells(items, (Run){&item, 0, 1, 0})) return false;
    }
    return true;
}

static bool add_variable(Field *field, Run run, size_t *restrict nulls) {
    if (!reserve(&field->offsets, 4 * run.count)) return false;
    int32_t *restrict ends = (int32_t *)(field->offsets.bytes + field->offsets.size);
    field->offsets.size += 4 * run.count;
    Buffer *values = &field->values;
    if (field->form == AS_TEXT || field->form == AS_BYTES) {
        size_t size = 0, end = values->size;
        for (size_t row = 0; row < run.count; row++) size += cell_at(run, row)->extra;
        if (!reserve(values, size)) return false;
        uint8_t *restrict bytes = values->bytes;
        for (size_t row = 0; row < run.count; row++) {
            const Cell cell = *cell_at(run, row);
            copy_bytes(bytes + end, cell.text, cell.extra);
            *nulls += !cell.state;
            ends[row] = end += cell.extra;
        }
        values->size = end;
        return true;
    }
    for (size_t row = 0; row < run.count; row++) {
        const Cell *cell = cell_at(run, row);
        if (field->form == AS_LIST) {
            if (!add_items(field->fields.items[0], cell)) return false;
            *nulls += !is_valid(field, run, row);
            ends[row] = field->fields.items[0]->rows;
            continue;
        }
        if (cell->state &&
            !(field->form == AS_MASK ? append(values, MASK, strlen(MASK))
                                     : write_json(field->fields.items[0], cell, values)))
            return false;
        *nulls += !cell->state;
        ends[row] = values->size;
    }
    return true;
}

static bool write_cells(Field *field, Run run) {
    size_t nulls = 0;
    if (has_offsets(field) && !field->offsets.size && !add_zeros(&field->offsets, 4)) return false;
    if (!(has_offsets(field) ? add_variable : add_fixed)(field, run, &nulls)) return false;
    if (!add_validity(field, run, nulls)) return false;
    field->rows += run.count, field->nulls += nulls;
    return true;
}

/* Writes `count` rows of the first cell. */
static bool write_first(Field *field, size_t count) {
    const Cell *record = &field->first;
    field->rows = 0;
    return !count || write_cells(field, (Run){&record, 0, count, 0});
}

static bool is_uniform(Field *field, Run run) {
    Cell *first = &field->first;
    if (field->form == AS_LIST) return false;
    if (!field->rows) {
        *first = *cell_at(run, 0);
        if (first->state &&
            (field->form == AS_JSON || first->extra > (int32_t)sizeof field->first_text))
            return false;
        if (first->state && field->is_text) {
            copy_bytes(field->first_text, first->text, first->extra);
            first->text = field->first_text;
        }
    }
    /* Constants and the names of a flow are at the same place in every row. */
    int64_t same = first->number;
    for (size_t row = 0; row < run.count; row++) {
        const Cell *cell = cell_at(run, row);
        if (cell->state != first->state || cell->extra != first->extra) return false;
        if (cell->number == same) continue;
        if (!field->is_text || (cell->extra && memcmp(cell->text, first->text, cell->extra)))
            return false;
        same = cell->number;
    }
    return true;
}

static bool add_cells(Field *field, Run run) {
    if (!field->varies && is_uniform(field, run)) return field->rows += run.count, true;
    if (!field->varies && !write_first(field, field->rows)) return false;
    field->varies = true;
    return write_cells(field, run);
}

static size_t size_of(const Field *field) {
    size_t items = field->form == AS_LIST ? size_of(field->fields.items[0]) : 0;
    size_t uniform = field->varies || !field->first.state
                         ? 0
                         : field->rows * (field->is_text ? 4 + field->first.extra : 8);
    return field->values.size + field->offsets.size + items + uniform;
}

static void set_gauge(Field *field, const Gauge *gauge) {
    field->validity.gauge = field->offsets.gauge = field->values.gauge = gauge;
    if (field->form == AS_LIST) set_gauge(field->fields.items[0], gauge);
}

bool write_arrow(Table *table, Gauge *gauge) {
    size_t count = waiting_rows(table);
    for (size_t at = 0; at < table->fields.count; at++) {
        Field *field = table->fields.items[at];
        Run run = {(const Cell **)table->rows.bytes + field->scope, table->scopes, count,
                   field->cell};
        if (!field->rows) set_gauge(field, gauge);
        size_t before = size_of(field);
        if (!add_cells(field, run)) return false;
        size_t after = size_of(field);
        gauge->size += (after > before ? after - before : 0) + count / 4;
    }
    return true;
}

static PyObject *take_column(Field *field) {
    size_t rows = field->rows;
    if (!field->varies && field->first.state && !write_first(field, rows > 0)) return NULL;
    if (!field->varies && !field->first.state) field->nulls = rows;
    PyObject *more = field->form == AS_LIST   ? take_column(field->fields.items[0])
                     : field->form == AS_NAME ? PyList_AsTuple(field->names)
                                              : Py_NewRef(Py_None);
    PyObject *column =
        Py_BuildValue("nnONNNN", rows, field->nulls, field->varies ? Py_True : Py_False,
                      buffer_take(&field->validity), buffer_take(&field->offsets),
                      buffer_take(&field->values), more);
    field->rows = field->nulls = field->varies = 0;
    memo_clear(&field->memo);
    if (column && field->names && PyList_SetSlice(field->names, 0, PY_SSIZE_T_MAX, NULL) < 0)
        Py_CLEAR(column);
    return column;
}

PyObject *take_columns(Table *table) {
    PyObject *columns = PyList_New(table->fields.count);
    for (size_t at = 0; columns && at < table->fields.count; at++) {
        PyObject *column = take_column(table->fields.items[at]);
        if (!column)
            Py_CLEAR(columns);
        else
            PyList_SET_ITEM(columns, at, column);
    }
    return columns;
}
