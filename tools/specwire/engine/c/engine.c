/* The module, and the way of a message from a reader to a writer. */
#include "envelope.h"

#include <structmember.h>

#define CELLS_AT_ONCE 8192 /* Few enough to be in the processor's cache when they are written. */
#define MAX_EXPANSION (1 << 25)
#define WATCHED_PREAMBLES 3

wide POWERS[PRECISION + 1];

/* Python warns if the first preambles are lengths, so it must see those. */
static bool is_watched(const Engine *engine, const uint8_t *start) {
    if (!engine->reader.wire->preamble || engine->numbered >= WATCHED_PREAMBLES) return false;
    uint32_t number, size = engine->reader.at - start;
    memcpy(&number, start, 4);
    uint32_t swapped = __builtin_bswap32(number);
    return number == size || number == size - 4 || swapped == size || swapped == size - 4;
}

bool read_message(Engine *engine, const Cell *origin) {
    Reader *reader = &engine->reader;
    const uint8_t *start = reader->at;
    Message message = {.origin = new_cells(reader, 1, ORIGIN_CELLS)};
    reader->entries = reader->weight = reader->cut = reader->holds_soh = 0;
    if (!message.origin) return false;
    message.type = engine->read(reader, &message.record);
    size_t size = (reader->cut ? reader->end : reader->at) - start;
    size_t expansion = (size + reader->weight) * (reader->entries + 1);
    if (size > MAX_MESSAGE || engine->expansion + expansion > MAX_EXPANSION)
        return reader->cut = false;
    if (!message.type || !size || is_watched(engine, start)) return false;
    memcpy(message.origin, origin, ORIGIN_CELLS * sizeof(Cell));
    engine->waiting[engine->count++] = message;
    engine->expansion += expansion;
    return true;
}

static Table *table_of(Engine *engine, Type *type) {
    if (type->table) return type->table;
    PyObject *plan = PyObject_CallOneArg(engine->table_of, type->info);
    Table *table = plan ? load_plan(&engine->owner, plan, &TABLE_SHAPE) : NULL;
    Py_XDECREF(plan);
    return type->table = table && append(&engine->tables, &table, sizeof table) ? table : NULL;
}

static bool write_rows(Engine *engine, Table *table) {
    Buffer *out = table->shares_text ? &engine->lines : &table->text;
    size_t before = out->size;
    bool done = engine->output == TO_ARROW ? write_arrow(table, &engine->gauge)
                                           : write_lines(table, engine->output == TO_CSV, out);
    engine->gauge.size += out->size - before;
    table->written += waiting_rows(table);
    table->rows.size = 0;
    return done;
}

bool write_waiting(Engine *engine) {
    bool done = !PyErr_Occurred();
    for (Message *next = engine->waiting; done && next < engine->waiting + engine->count; next++) {
        if (!next->type->wanted) {
            engine->passed++;
            continue;
        }
        Table *table = table_of(engine, next->type);
        engine->taken++;
        next->origin[NUMBER] = number_cell(++engine->numbered);
        done = table && add_rows(table, next->origin, next->record) &&
               (!table->shares_text || write_rows(engine, table));
    }
    Table **tables = (Table **)engine->tables.bytes;
    for (size_t at = 0; at < engine->tables.size / sizeof *tables; at++) {
        if (done && tables[at]->rows.size) done = write_rows(engine, tables[at]);
        tables[at]->rows.size = 0;
    }
    engine->count = engine->expansion = 0;
    engine->reader.cells = engine->cells;
    return done;
}

bool make_room(Engine *engine, bool keeps_text) {
    Reader *reader = &engine->reader;
    bool much_text = reader->text - engine->text > MAX_TEXT / 4;
    if (reader->cells - engine->cells < CELLS_AT_ONCE && !much_text &&
        engine->expansion < engine->gauge.room)
        return true;
    if (!write_waiting(engine) || (keeps_text && much_text)) return false;
    if (!keeps_text) reader->text = engine->text;
    return engine->gauge.size < engine->gauge.room;
}

static bool hand_over(PyObject *list, PyObject *key, PyObject *content) {
    PyObject *pair = Py_BuildValue("ON", key, content);
    bool done = pair && PyList_Append(list, pair) == 0;
    Py_XDECREF(pair);
    return done;
}

static PyObject *take(Engine *engine, PyObject *nothing) {
    PyObject *list = PyList_New(0);
    bool done =
        list && (!engine->lines.size || hand_over(list, Py_None, buffer_take(&engine->lines)));
    Table **tables = (Table **)engine->tables.bytes;
    for (size_t at = 0; done && at < engine->tables.size / sizeof *tables; at++) {
        Table *table = tables[at];
        if (table->written && !table->shares_text)
            done = hand_over(list, table->key,
                             engine->output == TO_ARROW ? take_columns(table)
                                                        : buffer_take(&table->text));
        table->written = 0;
    }
    engine->gauge.size = 0;
    if (!done) Py_CLEAR(list);
    return list;
}

static void release(Engine *engine) {
    disown(&engine->owner);
    memo_clear(&engine->reader.types);
    free(engine->tables.bytes), free(engine->lines.bytes);
    free(engine->cells), free(engine->text), free(engine->waiting);
    Py_XDECREF(engine->table_of);
    Py_TYPE(engine)->tp_free(engine);
}

static bool set_up(Engine *engine, PyObject *plan) {
    static Type *(*const READERS[])(Reader *, Cell **) = {read_binary, read_sbe, read_fast,
                                                          read_fix};
    Reader *reader = &engine->reader;
    Owner *owner = reader->owner = &engine->owner;
    if (!(owner->kept = PyList_New(0)) || !(reader->wire = load_plan(owner, plan, &WIRE_SHAPE)))
        return false;
    engine->read = READERS[reader->wire->wire];
    reader->cells = engine->cells = malloc(MAX_CELLS * sizeof(Cell));
    reader->text = engine->text = malloc(MAX_TEXT);
    engine->waiting = malloc(MAX_CELLS / ORIGIN_CELLS * sizeof(Message));
    if (!engine->cells || !engine->text || !engine->waiting) return PyErr_NoMemory();
    reader->cells_end = engine->cells + MAX_CELLS, reader->text_end = engine->text + MAX_TEXT;
    return (reader->previous = own(owner, reader->wire->slots, sizeof(Previous), NULL)) &&
           (engine->saved = own(owner, reader->wire->slots, sizeof(Previous), NULL));
}

static PyObject *make(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    PyObject *plan, *table_of;
    int output;
    unsigned room;
    if (!PyArg_ParseTuple(arguments, "OiOI", &plan, &output, &table_of, &room)) return NULL;
    Engine *engine = (Engine *)type->tp_alloc(type, 0);
    if (!engine) return NULL;
    engine->output = output, engine->gauge.room = room ? room : 1;
    engine->table_of = Py_NewRef(table_of);
    if (!set_up(engine, plan)) Py_CLEAR(engine);
    return (PyObject *)engine;
}

static PyObject *enclose(Engine *engine, PyObject *plan) {
    engine->envelope = load_plan(&engine->owner, plan, &ENVELOPE_SHAPE);
    return engine->envelope ? Py_NewRef(Py_None) : NULL;
}

static PyObject *is_full(Engine *engine, void *closure) {
    return PyBool_FromLong(engine->gauge.size >= engine->gauge.room);
}

static PyMethodDef METHODS[] = {{"stream", (PyCFunction)read_stream, METH_VARARGS},
                                {"packets", (PyCFunction)read_packets, METH_VARARGS},
                                {"log", (PyCFunction)read_log, METH_VARARGS},
                                {"enclose", (PyCFunction)enclose, METH_O},
                                {"take", (PyCFunction)take, METH_NOARGS},
                                {0}};

static PyMemberDef MEMBERS[] = {{"numbered", T_LONGLONG, offsetof(Engine, numbered)},
                                {"taken", T_LONGLONG, offsetof(Engine, taken)},
                                {"passed", T_LONGLONG, offsetof(Engine, passed)},
                                {"waits", T_BOOL, offsetof(Engine, waits)},
                                {0}};

static PyGetSetDef PROPERTIES[] = {{"full", (getter)is_full}, {0}};

static PyTypeObject ENGINE = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "specwire.engine._native.Native",
    .tp_basicsize = sizeof(Engine),
    .tp_new = make,
    .tp_dealloc = (destructor)release,
    .tp_methods = METHODS,
    .tp_members = MEMBERS,
    .tp_getset = PROPERTIES,
};

static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, "_native", NULL, -1};

PyMODINIT_FUNC PyInit__native(void) {
    POWERS[0] = 1;
    for (int power = 1; power <= PRECISION; power++) POWERS[power] = POWERS[power - 1] * 10;
    PyObject *module = PyModule_Create(&MODULE);
    if (module && PyModule_AddType(module, &ENGINE) < 0) Py_CLEAR(module);
    return module;
}
