/* Cells as JSON and CSV. What is not plain, Python is asked to write. */
#include "writer.h"

#define MAX_NAMES 4096
#define LONGEST_PLAIN 320 /* 20 digits, an exponent of 255, and what is written past them. */
#define FIELD_ROOM (SHORT_TEXT + LONGEST_PLAIN)

static inline bool add(Buffer *out, char byte) { return append(out, &byte, 1); }

static inline char *end_of(const Buffer *out) { return (char *)out->bytes + out->size; }

static inline bool end_at(Buffer *out, const char *end) {
    out->size = end - (char *)out->bytes;
    return true;
}

/* The last `count` of a number's eight digits, the first one lowest. */
INLINE uint64_t eight_digits(uint64_t number, int count) {
    uint64_t upper = (uint32_t)number / 10000, halves = upper | (number - upper * 10000) << 32;
    uint64_t high = halves * 10486 >> 20 & 0x0000007F0000007F;
    uint64_t pairs = high | (halves - high * 100) << 16;
    uint64_t tens = pairs * 103 >> 10 & 0x000F000F000F000F;
    return (tens | (pairs - tens * 10) << 8 | 0x3030303030303030) >> 8 * (8 - count);
}

/* It writes eight bytes and keeps `count`, so these go left to right. */
INLINE char *put_word(char *to, uint64_t word, int count) {
    if (PY_BIG_ENDIAN) word = __builtin_bswap64(word);
    return (char *)memcpy(to, &word, 8) + count;
}

INLINE char *put_eight(char *to, uint64_t number, int count) {
    return put_word(to, eight_digits(number, count), count);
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
    if (!exponent && number < 10) return *to = '0' + number, to + 1;
    if (!exponent) return put_digits(to, number, digits);
    if (exponent > 0) {
        to = put_digits(to, number, digits);
        for (; number && exponent; exponent--) *to++ = '0';
        return to;
    }
    if (digits <= places) return put_digits((char *)memcpy(to, "0.", 2) + 2, number, places);
    if (digits <= 8) {
        uint64_t word = eight_digits(number, digits);
        to = put_word(to, word, digits - places), *to++ = '.';
        return put_word(to, word >> 8 * (digits - places), places);
    }
    uint64_t unit = POWERS[places];
    to = put_digits(to, number / unit, digits - places), *to++ = '.';
    return put_digits(to, number % unit, places);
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

/* Whether it surely is no formula: it starts with a letter, a digit, or Latin or Cyrillic text. */
static inline bool starts_plainly(const Cell *cell) {
    uint8_t first = cell->extra ? *cell->text : 'a';
    return first > 0xC2 ? first < 0xE0 : Py_ISALNUM(first);
}

/* NULL for a text that cannot stand as it is. */
INLINE char *put_text(char *to, const Field *field, const Cell *cell, bool is_csv) {
    static const uint8_t CLASSES[256] = {[0 ... 31] = ESCAPED | SEPARATES,
                                         ['"'] = ESCAPED | SEPARATES,
                                         ['\\'] = ESCAPED,
                                         [','] = SEPARATES,
                                         [';'] = SEPARATES,
                                         ['|'] = SEPARATES,
                                         [128 ... 255] = NOT_ASCII};
    if (is_csv && !starts_plainly(cell)) return NULL;
    unsigned odd = (is_csv ? SEPARATES : ESCAPED) | (field->form == AS_BYTES ? NOT_ASCII : 0);
    const uint8_t *text = cell->text;
    size_t size = cell->extra;
    if (!is_csv) *to++ = '"';
    for (size_t at = 0; at < size; at++) {
        uint8_t byte = text[at];
        if (CLASSES[byte] & odd) return NULL;
        to[at] = byte;
    }
    to += size;
    if (!is_csv) *to++ = '"';
    return to;
}

static bool write_text(Field *field, const Cell *cell, bool is_csv, Buffer *out) {
    if (!reserve(out, cell->extra + 2)) return false;
    char *end = put_text(end_of(out), field, cell, is_csv);
    return end ? end_at(out, end) : write_answer(field, wire_value(field, cell), out);
}

/* NULL for a name that is long, or has not been asked for. */
INLINE char *put_name(char *to, const Field *field, const Cell *cell) {
    size_t index = field->is_text ? memo_find(&field->memo, cell->text, cell->extra)
                                  : memo_find(&field->memo, &cell->number, 8);
    PyObject *text = index ? PyList_GET_ITEM(field->names, index - 1) : NULL;
    if (!text || PyBytes_GET_SIZE(text) > LONGEST_PLAIN) return NULL;
    copy_bytes((uint8_t *)to, (uint8_t *)PyBytes_AS_STRING(text), PyBytes_GET_SIZE(text));
    return to + PyBytes_GET_SIZE(text);
}

/* A value that takes at most LONGEST_PLAIN bytes and needs no Python. NULL for any other. */
INLINE char *put_plain(char *to, Field *field, const Cell *cell, bool is_csv) {
    int64_t form = field->form;
    if (form == AS_INTEGER) return put_number(to, cell, field->is_unsigned, 0);
    if (form == AS_TEXT)
        return cell->extra + 2 > LONGEST_PLAIN ? NULL : put_text(to, field, cell, is_csv);
    if (form == AS_NAME) return put_name(to, field, cell);
    if (form != AS_DECIMAL && form != AS_TIME) return form == AS_NOTHING ? to : NULL;
    if (!is_csv) *to++ = '"';
    to = form == AS_TIME ? put_time(to, field, cell) : put_number(to, cell, false, cell->extra);
    if (!is_csv) *to++ = '"';
    return to;
}

static bool write_csv_json(Field *field, const Cell *cell, Buffer *out) {
    size_t start = out->size;
    if (!write_json(field->fields.items[0], cell, out)) return false;
    PyObject *json = PyBytes_FromStringAndSize((char *)out->bytes + start, out->size - start);
    out->size = start;
    return write_answer(field, json, out);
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

static bool write_value(Field *field, const Cell *cell, bool is_csv, Buffer *out) {
    switch (field->form) {
    case AS_INTEGER:
    case AS_DECIMAL:
    case AS_TIME:
        return reserve(out, LONGEST_PLAIN) &&
               end_at(out, put_plain(end_of(out), field, cell, is_csv));
    case AS_TEXT:
    case AS_BYTES:
        return write_text(field, cell, is_csv, out);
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

/* Makes FIELD_ROOM for each of `count` fields, and returns where the first goes. */
static inline char *room_for(Buffer *out, size_t count) {
    return reserve(out, count * FIELD_ROOM) ? end_of(out) : NULL;
}

/* What stands before a value, from its byte `skipped` on, and the value if there is one. `to` has
 * room for `count` fields, and so has the result. Until then `out` does not know its own size. */
INLINE char *put_field(char *to, Field *field, size_t skipped, const Cell *cell, bool is_csv,
                       Buffer *out, size_t count) {
    size_t size = field->before.size - skipped;
    if (size <= SHORT_TEXT) {
        to = (char *)memcpy(to, field->padded + skipped, SHORT_TEXT) + size;
    } else {
        end_at(out, to);
        if (!append(out, field->before.bytes + skipped, size) || !(to = room_for(out, count)))
            return NULL;
    }
    char *end = cell ? put_plain(to, field, cell, is_csv) : to;
    if (end) return end;
    end_at(out, to);
    return write_value(field, cell, is_csv, out) ? room_for(out, count) : NULL;
}

/* Each member's `before` starts with a comma and a space, which the first goes without. */
static bool write_object(Field *field, const Cell *record, Buffer *out) {
    size_t skipped = 2, count = field->fields.count;
    Field *const *members = field->fields.items;
    char *to = add(out, '{') ? room_for(out, count) : NULL;
    for (size_t at = 0; to && at < count; at++) {
        const Cell *cell = &record[members[at]->cell];
        if (is_omitted(members[at], cell)) continue;
        to = put_field(to, members[at], skipped, cell, false, out, count);
        skipped = 0;
    }
    return to && end_at(out, to) && add(out, '}');
}

INLINE bool write_line(Table *table, const Cell *const *row, bool is_csv, Buffer *out) {
    size_t count = table->fields.count;
    Field *const *fields = table->fields.items;
    char *to = room_for(out, count);
    for (size_t at = 0; to && at < count; at++) {
        Field *field = fields[at];
        const Cell *record = row[field->scope], *cell = NULL;
        Cell whole;
        /* A JSON line takes the message as one object. */
        if (!is_csv && field->cell < 0)
            whole = list_cell((Cell *)record, 1), cell = &whole;
        else if (record && !is_omitted(field, &record[field->cell]))
            cell = &record[field->cell];
        if (cell || is_csv) to = put_field(to, field, 0, cell, is_csv, out, count);
    }
    return to && end_at(out, to) && append(out, table->after.bytes, table->after.size);
}

bool write_lines(Table *table, bool is_csv, Buffer *out) {
    const Cell **row = (const Cell **)table->rows.bytes;
    for (size_t count = waiting_rows(table); count; count--, row += table->scopes)
        if (!(is_csv ? write_line(table, row, true, out) : write_line(table, row, false, out)))
            return false;
    return true;
}
