/* The kinds of input: a stream of bytes, a batch of packets, and a FIX log. See `native.py`. */
#include "envelope.h"
#include "fix_log.h"

#define NO_TIME INT64_MIN
#define PREAMBLE 4
#define ENVELOPED (-2) /* In place of the bytes to skip in a datagram. */

typedef struct {
    int64_t packet, offset, time;
} Place;

static bool name_cell(PyObject *name, Cell *cell) {
    Py_ssize_t size = 0;
    const char *text = PyUnicode_AsUTF8AndSize(name, &size);
    *cell = text_cell((const uint8_t *)text, size);
    return text;
}

static void set_place(Cell *origin, Place place) {
    origin[PACKET] = number_cell(place.packet), origin[OFFSET] = number_cell(place.offset);
    origin[CAPTURED] = place.time == NO_TIME ? (Cell){0} : number_cell(place.time);
}

static bool begin(Engine *engine, const char *data, Py_ssize_t size, Py_ssize_t at) {
    if (at < 0 || at > size) return PyErr_Format(PyExc_IndexError, "%zd is outside the bytes", at);
    engine->reader.at = (const uint8_t *)data + at,
    engine->reader.end = (const uint8_t *)data + size;
    engine->reader.input = (Span){(const uint8_t *)data, size};
    engine->reader.text = engine->text;
    return true;
}

/* The FAST dictionary, as a list: Ellipsis is undefined, False spoiled, and the template is last.
 */
static bool load_dictionary(Reader *reader, PyObject *list) {
    int64_t slots = reader->wire->slots;
    if (PyList_Size(list) != slots + 1)
        return PyErr_Format(PyExc_ValueError, "not this spec's dictionary");
    reader->era++;
    for (int64_t slot = 0; slot < slots; slot++) {
        PyObject *value = PyList_GET_ITEM(list, slot);
        if (value == Py_Ellipsis) continue;
        reader->previous[slot] = (Previous){{.state = SPOILED}, reader->era};
        if (value != Py_False && !load_cell(value, &reader->previous[slot].value)) return false;
    }
    reader->template = PyLong_AsLongLong(PyList_GET_ITEM(list, slots));
    return !PyErr_Occurred();
}

/* Each value is of the form that `forms` gives its slot: text, decimal, signed or unsigned. */
static PyObject *dump_dictionary(const Reader *reader, const char *forms) {
    int64_t slots = reader->wire->slots;
    PyObject *list = PyList_New(slots + 1);
    for (int64_t slot = 0; list && slot <= slots; slot++) {
        const Cell *cell = &reader->previous[slot].value;
        PyObject *value =
            slot == slots                               ? PyLong_FromLongLong(reader->template)
            : reader->previous[slot].era != reader->era ? Py_NewRef(Py_Ellipsis)
            : cell->state != PRESENT ? Py_NewRef(cell->state ? Py_False : Py_None)
            : forms[slot] == 't'     ? PyBytes_FromStringAndSize((char *)cell->text, cell->extra)
            : forms[slot] == 'd'     ? Py_BuildValue("Li", (long long)cell->number, cell->extra)
            : forms[slot] == 's'     ? PyLong_FromLongLong(cell->number)
                                     : PyLong_FromUnsignedLongLong(cell->number);
        if (!value)
            Py_CLEAR(list);
        else
            PyList_SET_ITEM(list, slot, value);
    }
    return list;
}

/* A declined message leaves the position and the dictionary as they were. */
static bool read_next(Engine *engine, const Cell *origin, const uint8_t *least_end, bool lasting,
                      bool enveloped) {
    Reader *reader = &engine->reader;
    const uint8_t *at = reader->at;
    size_t size = lasting * reader->wire->slots * sizeof(Previous);
    uint64_t era = reader->era;
    int64_t template = reader->template;
    Mark mark = mark_of(engine);
    if (lasting) memcpy(engine->saved, reader->previous, size);
    bool read = enveloped ? read_enveloped(engine, origin, false) : read_message(engine, origin);
    if (read && reader->at >= least_end) return true;
    go_back(engine, mark);
    reader->at = at;
    if (lasting)
        memcpy(reader->previous, engine->saved, size), reader->era = era,
                                                       reader->template = template;
    return false;
}

PyObject *read_stream(Engine *engine, PyObject *arguments) {
    Reader *reader = &engine->reader;
    const char *data, *forms;
    Py_ssize_t size, at, least_end, slots;
    int enveloped;
    long long base, packet, offset;
    PyObject *time, *place, *dictionary, *source, *destination;
    Cell origin[ORIGIN_CELLS] = {0};
    if (!PyArg_ParseTuple(arguments, "y#nLOnOy#p", &data, &size, &at, &base, &place, &least_end,
                          &dictionary, &forms, &slots, &enveloped) ||
        !begin(engine, data, size, at))
        return NULL;
    if (place != Py_None) {
        if (!PyArg_ParseTuple(place, "LLO(UU)", &packet, &offset, &time, &source, &destination) ||
            !name_cell(source, &origin[SOURCE]) || !name_cell(destination, &origin[DESTINATION]))
            return NULL;
        set_place(origin,
                  (Place){packet, offset, time == Py_None ? NO_TIME : PyLong_AsLongLong(time)});
        if (PyErr_Occurred()) return NULL;
    }
    bool lasting = dictionary != Py_None, room = true;
    if (least_end < 0 || least_end > size || (lasting && slots != reader->wire->slots) ||
        (enveloped && !engine->envelope))
        return PyErr_Format(PyExc_ValueError, "the arguments do not go together");
    if (lasting && !load_dictionary(reader, dictionary)) return NULL;
    while (left(reader) && (room = make_room(engine, lasting))) {
        if (place == Py_None)
            origin[OFFSET] = number_cell(base + ((const char *)reader->at - data));
        if (!read_next(engine, origin, (const uint8_t *)data + least_end, lasting, enveloped))
            break;
    }
    engine->waits = room && !enveloped && reader->cut;
    if (!write_waiting(engine)) return NULL;
    return Py_BuildValue("nON", (const char *)reader->at - data, room ? Py_False : Py_True,
                         lasting ? dump_dictionary(reader, forms) : Py_NewRef(Py_None));
}

static bool read_datagram(Engine *engine, Cell *origin, size_t skip) {
    Reader *reader = &engine->reader;
    if (left(reader) <= skip) return false;
    const uint8_t *at = reader->at += skip;
    if (reader->wire->preamble && left(reader) >= PREAMBLE)
        origin[SEQUENCE] = number_cell(at[0] | at[1] << 8 | at[2] << 16 | (uint32_t)at[3] << 24);
    forget_dictionary(reader);
    /* What follows a newer sender's message may be a part of it. */
    while (left(reader))
        if (!read_message(engine, origin) || (reader->newer && left(reader))) return false;
    return true;
}

/* `held` has a Place and then the start of a message from there, which this segment must finish. */
static bool read_segment(Engine *engine, const Cell *origin, Place place, PyObject *held) {
    Reader *reader = &engine->reader;
    Py_ssize_t kept = PyByteArray_GET_SIZE(held) - sizeof place;
    if (kept < 0) return false;
    if (kept) {
        size_t size = left(reader);
        uint8_t *joined = new_text(reader, kept + size);
        if (!joined) return false;
        memcpy(joined, PyByteArray_AS_STRING(held) + sizeof place, kept);
        memcpy(joined + kept, reader->at, size);
        reader->at = joined, reader->end = joined + kept + size;
    }
    const uint8_t *start = reader->at, *rest = start;
    for (; left(reader); rest = reader->at) {
        Mark mark = mark_of(engine);
        if (read_message(engine, origin)) continue;
        if (!reader->cut) return false;
        go_back(engine, mark);
        break;
    }
    if (rest - start < kept || PyByteArray_Resize(held, sizeof place + (reader->end - rest)) < 0)
        return false;
    memcpy(PyByteArray_AS_STRING(held), &place, sizeof place);
    memcpy(PyByteArray_AS_STRING(held) + sizeof place, rest, reader->end - rest);
    return true;
}

enum { STARTS, SIZES, PACKETS, OFFSETS, TIMES, FLOWS, ARRAYS };

typedef struct {
    const char *data, *dropped;
    Py_ssize_t size, count, skip;
    Py_buffer arrays[ARRAYS];
    PyObject *lanes;
} Batch;

static bool read_packet(Engine *engine, const Batch *batch, Py_ssize_t index) {
    int64_t entry[ARRAYS];
    for (int at = 0; at < ARRAYS; at++) entry[at] = ((int64_t *)batch->arrays[at].buf)[index];
    if (entry[SIZES] < 0 || entry[STARTS] < 0 || entry[STARTS] > batch->size - entry[SIZES])
        return false;
    PyObject *lane = PyList_GetItem(batch->lanes, entry[FLOWS]),
             *held = lane ? PyTuple_GetItem(lane, 2) : NULL;
    Cell origin[ORIGIN_CELLS] = {0};
    if (!held || !name_cell(PyTuple_GET_ITEM(lane, 0), &origin[SOURCE]) ||
        !name_cell(PyTuple_GET_ITEM(lane, 1), &origin[DESTINATION]))
        return false;
    Place place = {entry[PACKETS], entry[OFFSETS], entry[TIMES]};
    set_place(origin, place);
    engine->reader.at = (const uint8_t *)batch->data + entry[STARTS];
    engine->reader.end = engine->reader.at + entry[SIZES];
    if (PyByteArray_Check(held)) return read_segment(engine, origin, place, held);
    if (batch->skip == ENVELOPED) return engine->envelope && read_enveloped(engine, origin, true);
    return batch->skip >= 0 && read_datagram(engine, origin, batch->skip);
}

static PyObject *read_batch(Engine *engine, const Batch *batch, Py_ssize_t index) {
    bool room = true, sound = index >= 0 && begin(engine, batch->data, batch->size, 0);
    for (int at = 0; at < ARRAYS; at++) sound &= batch->arrays[at].len == batch->count * 8;
    if (!sound) return PyErr_Format(PyExc_ValueError, "the arguments do not go together");
    for (; index < batch->count && (room = make_room(engine, false)); index++) {
        Mark mark = mark_of(engine);
        if (batch->dropped[index] || read_packet(engine, batch, index)) continue;
        go_back(engine, mark);
        break;
    }
    return write_waiting(engine) ? Py_BuildValue("nO", index, room ? Py_False : Py_True) : NULL;
}

PyObject *read_packets(Engine *engine, PyObject *arguments) {
    Batch batch;
    Py_buffer *arrays = batch.arrays;
    Py_ssize_t index;
    if (!PyArg_ParseTuple(arguments, "y#(y*y*y*y*y*y*)y#O!nn", &batch.data, &batch.size, arrays,
                          arrays + 1, arrays + 2, arrays + 3, arrays + 4, arrays + 5,
                          &batch.dropped, &batch.count, &PyList_Type, &batch.lanes, &index,
                          &batch.skip))
        return NULL;
    PyObject *result = read_batch(engine, &batch, index);
    for (int at = 0; at < ARRAYS; at++) PyBuffer_Release(&arrays[at]);
    return result;
}

PyObject *read_log(Engine *engine, PyObject *arguments) {
    Reader *reader = &engine->reader;
    const char *data;
    Py_ssize_t size, start;
    long long line;
    if (!PyArg_ParseTuple(arguments, "y#nL", &data, &size, &start, &line) ||
        !begin(engine, data, size, start))
        return NULL;
    const uint8_t *at = reader->at, *end = reader->end;
    Cell origin[ORIGIN_CELLS] = {0};
    bool room;
    while ((room = make_room(engine, false))) {
        Mark mark = mark_of(engine);
        Span text, frame;
        reader->at = at, reader->end = end;
        if (!find_entry(reader, &text, &frame)) break;
        if (count_line_breaks(text.bytes, text.bytes + text.size - 1)) break;
        origin[LINE] = number_cell(line + count_line_breaks(at, text.bytes));
        reader->at = frame.bytes, reader->end = frame.bytes + frame.size;
        if (!read_message(engine, origin) || left(reader) || reader->holds_soh) {
            go_back(engine, mark);
            break;
        }
        at = text.bytes + text.size;
        line = origin[LINE].number;
    }
    if (!write_waiting(engine)) return NULL;
    return Py_BuildValue("nOL", (const char *)at - data, room ? Py_False : Py_True, line);
}
