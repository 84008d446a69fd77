/* The plans of tables, and the rows that a message's groups expand to. */
#include "writer.h"

static const Shape FIELD_SHAPE, SCOPE_SHAPE;

static bool finish_field(Owner *owner, void *loaded) {
    Field *field = loaded;
    size_t size = field->before.size;
    copy_bytes(field->padded, field->before.bytes,
               size < sizeof field->padded ? size : sizeof field->padded);
    field->validity.allocate = field->offsets.allocate = field->values.allocate = field->allocate;
    return field->form != AS_NAME || (field->names = PyList_New(0));
}

static void release_field(void *loaded) {
    Field *field = loaded;
    memo_clear(&field->memo);
    Py_XDECREF(field->names);
    buffer_free(&field->validity), buffer_free(&field->offsets), buffer_free(&field->values);
}

#define NUMBER(name) MEMBER(Field, name, AN_INTEGER)
static const Member FIELD_MEMBERS[] = {NUMBER(form),
                                       NUMBER(scope),
                                       NUMBER(cell),
                                       NUMBER(is_unsigned),
                                       NUMBER(is_text),
                                       NUMBER(scale),
                                       NUMBER(tick),
                                       NUMBER(digits),
                                       NUMBER(width),
                                       NUMBER(omit),
                                       NUMBER(usual),
                                       MEMBER(Field, before, A_SPAN),
                                       MEMBER(Field, ask, AN_OBJECT),
                                       MEMBER(Field, allocate, AN_OBJECT),
                                       NESTED(Field, fields, MANY, FIELD_SHAPE),
                                       {0}};
static const Shape FIELD_SHAPE = {sizeof(Field), FIELD_MEMBERS, finish_field, release_field};
#undef NUMBER

#define NUMBER(name) MEMBER(Scope, name, AN_INTEGER)
static const Member SCOPE_MEMBERS[] = {NUMBER(number),
                                       NUMBER(holder),
                                       NUMBER(cell),
                                       NUMBER(width),
                                       NESTED(Scope, components, MANY, SCOPE_SHAPE),
                                       NESTED(Scope, groups, MANY, SCOPE_SHAPE),
                                       {0}};
static const Shape SCOPE_SHAPE = {sizeof(Scope), SCOPE_MEMBERS};
#undef NUMBER

static bool finish_table(Owner *owner, void *loaded) {
    Table *table = loaded;
    return (table->row = own(owner, table->scopes, sizeof(Cell *), NULL));
}

static void release_table(void *loaded) {
    Table *table = loaded;
    free(table->rows.bytes), free(table->text.bytes);
}

static const Member TABLE_MEMBERS[] = {NESTED(Table, fields, MANY, FIELD_SHAPE),
                                       NESTED(Table, scope, ONE, SCOPE_SHAPE),
                                       MEMBER(Table, scopes, AN_INTEGER),
                                       MEMBER(Table, after, A_SPAN),
                                       MEMBER(Table, key, AN_OBJECT),
                                       MEMBER(Table, shares_text, AN_INTEGER),
                                       {0}};
const Shape TABLE_SHAPE = {sizeof(Table), TABLE_MEMBERS, finish_table, release_table};

static inline const Cell *held(const Table *table, const Scope *scope) {
    const Cell *holder = table->row[scope->holder];
    return holder && holder[scope->cell].state ? &holder[scope->cell] : NULL;
}

/* Each entry of each group is a row, and a record with no entries is one. */
static bool expand(Table *table, const Scope *scope, const Cell *record) {
    const Cell **row = table->row;
    size_t before = table->rows.size;
    row[scope->number] = record;
    for (size_t at = 0; at < scope->components.count; at++) {
        const Cell *cell = held(table, scope->components.items[at]);
        row[scope->components.items[at]->number] = cell ? cell->cells : NULL;
    }
    for (size_t at = 0; at < scope->groups.count; at++) {
        const Scope *group = scope->groups.items[at];
        const Cell *list = held(table, group);
        for (int32_t index = 0; list && index < list->extra; index++)
            if (!expand(table, group, list->cells + index * group->width)) return false;
    }
    if (table->rows.size == before) {
        if (!reserve(&table->rows, table->scopes * sizeof *row)) return false;
        const Cell **to = (const Cell **)(table->rows.bytes + before);
        for (int64_t at = 0; at < table->scopes; at++) to[at] = row[at];
        table->rows.size += table->scopes * sizeof *row;
    }
    row[scope->number] = NULL;
    for (size_t at = 0; at < scope->components.count; at++)
        row[scope->components.items[at]->number] = NULL;
    return true;
}

bool add_rows(Table *table, const Cell *origin, const Cell *record) {
    table->row[0] = origin;
    table->row[2] = origin[ENVELOPE].cells;
    return expand(table, table->scope, record);
}

PyObject *wire_value(const Field *field, const Cell *cell) {
    if (field->is_text) return PyBytes_FromStringAndSize((char *)cell->text, cell->extra);
    if (field->form == AS_FLOAT) return PyFloat_FromDouble(cell->real);
    return field->is_unsigned ? PyLong_FromUnsignedLongLong(cell->number)
                              : PyLong_FromLongLong(cell->number);
}
