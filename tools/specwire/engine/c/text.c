/* Cells as JSON and CSV. What is not plain, Python is asked to write. */
#include "writer.h"

#define MAX_NAMES 4096
#define LONGEST_NUMBER 320 /* 20 digits, an exponent of 255, and what is written past them. */

static inline bool add(Buffer *out, char byte) { return append(out, &byte, 1); }

/* The last `count` of a number's eight digits. It writes eight bytes, so these go left to right. */
static inline char *put_eight(char *to, uint64_t number, int count) {
    uint64_t halves = number / 10000 | number % 10000 << 32;
    uint64_t high = halves * 10486 >> 20 & 0x0000007F0000007F, pairs = high | (halves - high * 100)
                                                                                  << 16;
    uint64_t tens = pairs * 103 >> 10 & 0x000F000F000F000F, digits = tens | (pairs - tens * 10)
                                                                                << 8;
    digits = (digits | 0x3030303030303030) >> 8 * (8 - count);
    if (PY_BIG_ENDIAN) digits = __builtin_bswap64(digits);
    return (char *)memcpy(to, &digits, 8) + count;
}

/* Exactly `count` digits, with zeros in front. */
INLINE char *put_digits(char *to, uint64_t number, int count) {
    const uint64_t EIGHT = 100000000;
    if (count <= 8) return put_eight(to, number, count);
    for (; count > 24; count--) *to++ = '0';
    if (count > 16) to = put_eight(to, number / EIGHT / EIGHT, count - 16), count = 16;
    return put_eight(put_eight(to, number / EIGHT % EIGHT, count - 8), number % EIGHT, 8);
}

static inline int count_digits(uint64_t number) {
    int guess = (64 - __builtin_clzll(number | 1)) * 1233 >> 12;
    return guess + ((number | 1) >= (uint64_t)POWERS[guess]);
}

INLINE char *put_number(char *to, const Cell *cell, bool is_unsigned, int exponent) {
    uint64_t number = cell->number;
    if (!is_unsigned && cell->number < 0) *to++ = '-', number = -number;
    int digits = count_digits(number), places = -exponent;
    if (exponent >= 0) {
        to = put_digits(to, number, digits);
        for (; number && exponent; exponent--) *to++ = '0';
        return to;
    }
    if (digits <= places) return put_digits((char *)memcpy(to, "0.", 2) + 2, number, places);
    char fraction[24], *point = put_digits(to, number, digits) - places;
    memcpy(fraction, point, sizeof fraction);
    *point = '.';
    return (char *)memcpy(point + 1, fraction, sizeof fraction) + places;
}

static void set_clock(Field *field, int64_t second) {
    int64_t day = second / 86400 - (second % 86400 < 0), rest = second - day * 86400;
    /* Years are counted from March here, so that a leap day is the last of one. */
    int64_t shifted = day + 719468, era = shifted / 146097, in_era = shifted % 146097;
    int64_t year = (in_era - in_era / 1460 + in_era / 36524 - in_era / 146096) / 365;
    int64_t in_year = in_era - (365 * year + year / 4 - year / 100),
            month = (5 * in_year + 2) / 153;
    int64_t parts[] = {month < 10 ? month + 3 : month - 9, in_year - (153 * month + 2) / 5 + 1,
                       rest / 3600, rest / 60 % 60, rest % 60};
    char *to = put_eight(field->clock, era * 400 + year + (month >= 10), 4);
    for (int at = 0; at < 5; at++) *to++ = "--T::"[at], to = put_eight(to, parts[at], 2);
    field->second = second;
}

static char *put_time(char *to, Field *field, const Cell *cell) {
    int64_t per_second = POWERS[field->digits];
    int64_t second = cell->number / per_second, fraction = cell->number % per_second;
    if (fraction < 0) second--, fraction += per_second;
    if (!field->clock[0] || field->second != second) set_clock(field, second);
    to = (char *)memcpy(to, field->clock, 19) + 19;
    if (field->digits) *to++ = '.', to = put_digits(to, fraction, field->digits);
    *to++ = 'Z';
    return to;
}

/* An integer, a decimal or a time. JSON has the last two as strings. */
INLINE bool write_number(Field *field, const Cell *cell, bool quoted, Buffer *out) {
    if (!reserve(out, LONGEST_NUMBER)) return false;
    char *to = (char *)out->bytes + out->size;
    if (field->form == AS_INTEGER) {
        to = put_number(to, cell, field->is_unsigned, 0);
    } else {
        if (quoted) *to++ = '"';
        to = field->form == AS_TIME ? put_time(to, field, cell)
                                    : put_number(to, cell, false, cell->extra);
        if (quoted) *to++ = '"';
    }
    out->size = (uint8_t *)to - out->bytes;
    return true;
}

/* Takes over `value`. */
static PyObject *ask(const Field *field, PyObject *value) {
    PyObject *text = value ? PyObject_CallOneArg(field->ask, value) : NULL;
    Py_XDECREF(value);
    if (text && !PyBytes_AsString(text)) Py_CLEAR(text);
    return text;
}

static bool write_answer(const Field *field, PyObject *value, Buffer *out) {
    PyObject *text = ask(field, value);
    bool written = text && append(out, PyBytes_AS_STRING(text), PyBytes_GET_SIZE(text));
    Py_XDECREF(text);
    return written;
}

static bool write_name(Field *field, const Cell *cell, Buffer *out) {
    Span key = key_of(field, cell);
    size_t index = memo_find(&field->memo, key.bytes, key.size);
    if (!index) {
        if (field->memo.count == MAX_NAMES || key.size > 64)
            return write_answer(field, wire_value(field, cell), out);
        PyObject *text = ask(field, wire_value(field, cell));
        bool added = text && PyList_Append(field->names, text) == 0;
        Py_XDECREF(text);
        index = PyList_GET_SIZE(field->names);
        if (!added || !memo_add(&field->memo, key.bytes, key.size, index)) return false;
    }
    PyObject *text = PyList_GET_ITEM(field->names, index - 1);
    return append(out, PyBytes_AS_STRING(text), PyBytes_GET_SIZE(text));
}

static bool write_float(Field *field, const Cell *cell, Buffer *out) {
    if (!isfinite(cell->real)) return write_answer(field, wire_value(field, cell), out);
    char *text = PyOS_double_to_string(cell->real, 'r', 0, Py_DTSF_ADD_DOT_0, NULL);
    bool written = text && append(out, text, strlen(text));
    PyMem_Free(text);
    return written;
}

enum { ESCAPED = 1 /* in JSON */, SEPARATES = 2 /* in CSV */, NOT_ASCII = 4 };

static inline unsigned classes_in(const Cell *cell) {
    static const uint8_t CLASSES[256] = {[0 ... 31] = ESCAPED | SEPARATES,
                                         ['"'] = ESCAPED | SEPARATES,
                                         ['\\'] = ESCAPED,
                                         [','] = SEPARATES,
                                         [';'] = SEPARATES,
                                         [128 ... 255] = NOT_ASCII};
    unsigned classes = 0;
    for (int32_t at = 0; at < cell->extra; at++) classes |= CLASSES[cell->text[at]];
    return classes;
}

static inline bool write_json_text(Field *field, const Cell *cell, Buffer *out) {
    if (classes_in(cell) & (ESCAPED | (field->form == AS_BYTES ? NOT_ASCII : 0)))
        return write_answer(field, wire_value(field, cell), out);
    if (!reserve(out, cell->extra + 2)) return false;
    uint8_t *to = out->bytes + out->size;
    copy_bytes(to + 1, cell->text, cell->extra);
    to[0] = to[cell->extra + 1] = '"';
    out->size += cell->extra + 2;
    return true;
}

/* Whether it surely is no formula: it starts with a letter, a digit, or Latin or Cyrillic text. */
static inline bool starts_plainly(const Cell *cell) {
    uint8_t first = cell->extra ? *cell->text : 'a';
    return first > 0xC2 ? first < 0xE0 : Py_ISALNUM(first);
}

static inline bool write_csv_text(Field *field, const Cell *cell, Buffer *out) {
    if (!starts_plainly(cell) ||
        classes_in(cell) & (SEPARATES | (field->form == AS_BYTES ? NOT_ASCII : 0)))
        return write_answer(field, wire_value(field, cell), out);
    return append(out, cell->text, cell->extra);
}

static bool write_csv_json(Field *field, const Cell *cell, Buffer *out) {
    size_t start = out->size;
    if (!write_json(field->fields.items[0], cell, out)) return false;
    PyObject *json = PyBytes_FromStringAndSize((char *)out->bytes + start, out->size - start);
    out->size = start;
    return write_answer(field, json, out);
}

/* What stands before a value, from its byte `skipped` on. */
INLINE bool write_before(const Field *field, size_t skipped, Buffer *out) {
    size_t size = field->before.size - skipped;
    if (size > SHORT_TEXT) return append(out, field->before.bytes + skipped, size);
    if (!reserve(out, SHORT_TEXT)) return false;
    memcpy(out->bytes + out->size, field->padded + skipped, SHORT_TEXT);
    out->size += size;
    return true;
}

static inline bool is_omitted(const Field *field, const Cell *cell) {
    if (!cell->state) return true;
    return field->omit && (field->omit == OMIT_EMPTY ? !cell->extra : cell->number == field->usual);
}

static bool write_object(Field *field, const Cell *record, Buffer *out);

static bool write_array(Field *field, const Cell *list, Buffer *out) {
    Field *item = field->fields.items[0];
    if (!add(out, '[')) return false;
    for (int32_t index = 0; index < list->extra; index++) {
        const Cell *entry = list->cells + index * field->width;
        if (index && !append(out, ", ", 2)) return false;
        if (!(item->form == AS_RECORD ? write_object : write_json)(item, entry, out)) return false;
    }
    return add(out, ']');
}

INLINE bool write_value(Field *field, const Cell *cell, bool is_csv, Buffer *out) {
    switch (field->form) {
    case AS_INTEGER:
    case AS_DECIMAL:
    case AS_TIME:
        return write_number(field, cell, !is_csv, out);
    case AS_TEXT:
    case AS_BYTES:
        return is_csv ? write_csv_text(field, cell, out) : write_json_text(field, cell, out);
    case AS_FLOAT:
        return write_float(field, cell, out);
    case AS_NAME:
        return write_name(field, cell, out);
    case AS_MASK:
        return append(out, "***", 3);
    case AS_RECORD:
        return write_object(field, cell->cells, out);
    case AS_LIST:
        return write_array(field, cell, out);
    case AS_JSON:
        return write_csv_json(field, cell, out);
    case AS_NOTHING:
        return true;
    }
    return write_answer(field, wire_value(field, cell), out);
}

bool write_json(Field *field, const Cell *cell, Buffer *out) {
    return write_value(field, cell, false, out);
}

/* Each member's `before` starts with a comma and a space, which the first goes without. */
static bool write_object(Field *field, const Cell *record, Buffer *out) {
    size_t skipped = 2;
    if (!add(out, '{')) return false;
    for (size_t at = 0; at < field->fields.count; at++) {
        Field *member = field->fields.items[at];
        const Cell *cell = &record[member->cell];
        if (is_omitted(member, cell)) continue;
        if (!write_before(member, skipped, out) || !write_value(member, cell, false, out))
            return false;
        skipped = 0;
    }
    return add(out, '}');
}

bool write_lines(Table *table, bool is_csv, Buffer *out) {
    const Cell **row = (const Cell **)table->rows.bytes;
    for (size_t count = waiting_rows(table); count; count--, row += table->scopes) {
        for (size_t at = 0; at < table->fields.count; at++) {
            Field *field = table->fields.items[at];
            /* A JSON line takes the message as one object. */
            Cell whole = list_cell((Cell *)row[field->scope], 1);
            const Cell *cell =
                field->cell < 0 ? &whole : cell_at((Run){row + field->scope, 0, 1, field->cell}, 0);
            bool omitted = is_omitted(field, cell);
            if ((is_csv || !omitted) && !write_before(field, 0, out)) return false;
            if (!omitted && !write_value(field, cell, is_csv, out)) return false;
        }
        if (!append(out, table->after.bytes, table->after.size)) return false;
    }
    return true;
}
