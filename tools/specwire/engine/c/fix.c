/* FIX tag=value. */
#include "reader.h"

#define SOH 1
#define MAX_HEAD 40 /* BeginString and BodyLength end within this many bytes. */
#define TRAILER 7
#define MAX_UNKNOWN 64
#define UNKNOWN_WIDTH 3 /* The record of a tag that the spec lacks: tag, value and index. */

typedef struct {
    Reader *reader;
    const uint8_t *at, *end; /* The byte before `end` is a SOH. */
    int64_t length_tag, length;
} Body;

/* A message or an entry, and those around it. */
typedef struct Scope {
    const Block *block;
    const struct Scope *outer;
} Scope;

/* The value of 1 to `most` digits, if an int64 holds it; else -1. */
static inline int64_t digits(const uint8_t *at, const uint8_t *end, ptrdiff_t most) {
    uint64_t value = 0;
    if (end <= at || end - at > most) return -1;
    for (; at < end; at++) {
        if ((unsigned)(*at - '0') > 9) return -1;
        value = value * 10 + (*at - '0');
    }
    return value > INT64_MAX ? -1 : (int64_t)value;
}

static bool parse_integer(const uint8_t *at, const uint8_t *end, Cell *cell) {
    bool negative = *at == '-';
    int64_t value = digits(at + negative, end, 19);
    cell->number = negative ? -value : value;
    return value >= 0;
}

static bool parse_decimal(const uint8_t *at, const uint8_t *end, Cell *cell) {
    bool negative = *at == '-';
    at += negative;
    const uint8_t *point = at;
    while (point < end && *point != '.') point++;
    int64_t value = digits(at, point, 18), places = point < end ? end - point - 1 : 0;
    int64_t fraction = point < end ? digits(point + 1, end, 18) : 0;
    if (value < 0 || fraction < 0) return false;
    wide mantissa = value * POWERS[places] + fraction;
    cell->number = (int64_t)(negative ? -mantissa : mantissa), cell->extra = -places;
    /* A cell has no negative zero. */
    return mantissa <= INT64_MAX && (mantissa || !negative);
}

/* Days since 1970, from YYYYMMDD. */
static bool parse_date(const uint8_t *at, int64_t *days) {
    static const int64_t LONGEST[] = {0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    int64_t date = digits(at, at + 8, 8), year = date / 10000, month = date / 100 % 100,
            day = date % 100;
    if (year < 1 || month < 1 || month > 12 || day < 1 || day > LONGEST[month]) return false;
    if (month == 2 && day == 29 && (year % 4 || (year % 100 == 0 && year % 400))) return false;
    if (month < 3) year--, month += 12;
    *days =
        year * 365 + year / 4 - year / 100 + year / 400 + (153 * month - 457) / 5 + day - 719469;
    return true;
}

static bool parse_time(const uint8_t *at, const uint8_t *end, Cell *cell) {
    int64_t size = end - at, days;
    if (size < 17 || at[8] != '-' || at[11] != ':' || at[14] != ':' || !parse_date(at, &days))
        return false;
    uint64_t hour = digits(at + 9, at + 11, 2), minute = digits(at + 12, at + 14, 2);
    uint64_t second = digits(at + 15, at + 17, 2);
    int64_t fraction = size == 17 ? 0 : at[17] == '.' ? digits(at + 18, end, 9) : -1;
    if (hour > 23 || minute > 59 || second > 60 || fraction < 0) return false;
    int64_t seconds = days * 86400 + (int64_t)(hour * 3600 + minute * 60 + second);
    if (seconds <= -9000000000 || seconds >= 9000000000) return false;
    cell->number = seconds * 1000000000 + fraction * (int64_t)POWERS[27 - size];
    return true;
}

/* The next tag, or 0. `*value` is where its value starts. */
static inline int64_t peek_tag(const Body *body, const uint8_t **value) {
    int64_t tag = 0;
    const uint8_t *at = body->at;
    if (at == body->end) return 0;
    for (; (unsigned)(*at - '0') <= 9 && at - body->at < 9; at++) tag = tag * 10 + (*at - '0');
    *value = at + 1;
    return *at == '=' ? tag : 0;
}

/* The trailer is there to be read past the body's last SOH. */
static inline const uint8_t *next_soh(const uint8_t *at) {
    const uint64_t ONES = 0x0101010101010101;
    for (;; at += 8) {
        uint64_t word = little_word(at) ^ ONES * SOH, zeros = (word - ONES) & ~word & ONES << 7;
        if (zeros) return at + __builtin_ctzll(zeros) / 8;
    }
}

static inline const Step *step_of(const Block *block, int64_t tag) {
    for (size_t at = tag; block->by_tag; at++) {
        const Step *step = block->by_tag[at & block->tag_mask];
        if (!step || step->tag == tag) return step;
    }
    return NULL;
}

static bool holds(const Scope *scope, int64_t tag) {
    return scope && (step_of(scope->block, tag) || holds(scope->outer, tag));
}

static bool is_complete(const Block *block, const Cell *record) {
    for (size_t at = 0; at < block->steps.count; at++) {
        const Step *step = block->steps.items[at];
        if (!step->optional && record[step->cell].state != SENT) return false;
    }
    return true;
}

/* Moves past a tag that the spec lacks here, unless it may be a password or hold a SOH. */
static bool pass_unknown(Body *body, int64_t tag, const uint8_t *value) {
    const Wire *wire = body->reader->wire;
    for (size_t at = 0; at < wire->shunned.count; at++)
        if (wire->shunned.items[at]->at == tag) return false;
    body->at = next_soh(value) + 1;
    body->length_tag = tag, body->length = digits(value, body->at - 1, 18);
    return true;
}

static bool read_group(Body *body, const Step *step, const Scope *outer, Cell *cell);

static inline bool read_value(Body *body, const Step *step, const uint8_t *at, const Scope *scope,
                              Cell *cell) {
    const uint8_t *end;
    if (step->kind == BYTES && body->length_tag == step->length_tag) {
        if (body->length < 0 || body->length >= body->end - at || at[body->length] != SOH)
            return false;
        end = at + body->length, body->length_tag = 0;
        body->reader->holds_soh |= next_soh(at) < end;
    } else {
        end = next_soh(at);
    }
    body->at = end + 1;
    switch (step->kind) {
    case TEXT:
        return read_text(body->reader, step, at, end - at, cell);
    case INTEGER:
        return parse_integer(at, end, cell) && fits(step, cell);
    case DECIMAL:
        return parse_decimal(at, end, cell) && fits(step, cell);
    case TIME:
        return parse_time(at, end, cell);
    case BOOLEAN:
        cell->number = *at == 'Y';
        return end - at == 1 && (*at == 'Y' || *at == 'N');
    case DATE:
        return end - at == 8 && parse_date(at, &cell->number);
    case BYTES:
        *cell = text_cell(at, end - at);
        return true;
    case LENGTH:
        body->length_tag = step->tag, body->length = digits(at, end, 18);
        return body->length >= 0;
    case RECORD:
        return new_list(body->reader, step, digits(at, end, 5), cell) &&
               read_group(body, step, scope, cell);
    }
    return false;
}

static bool store(Body *body, const Step *step, const uint8_t *at, const Scope *scope,
                  Cell *record) {
    Cell *cell = &record[step->cell];
    if (cell->state == SENT || !read_value(body, step, at, scope, cell)) return false;
    cell->state = SENT;
    return true;
}

/* Whether the entry ends here. It has unknown tags of its own if a tag of its group follows them.
 */
static bool ends_entry(Body body, const Scope *scope) {
    const uint8_t *value;
    while (body.at < body.end) {
        int64_t tag = peek_tag(&body, &value);
        if (!tag || step_of(scope->block, tag)) return false;
        if (holds(scope->outer, tag)) break;
        if (!pass_unknown(&body, tag, value)) return false;
    }
    return true;
}

static bool read_entry(Body *body, const Scope *scope, int64_t opener, Cell *record) {
    const uint8_t *value;
    while (body->at < body->end) {
        int64_t tag = peek_tag(body, &value);
        const Step *step = tag ? step_of(scope->block, tag) : NULL;
        if (!step && !ends_entry(*body, scope)) return false;
        if (!step ||
            (record[step->cell].state == SENT && (tag == opener || holds(scope->outer, tag))))
            break;
        if (!store(body, step, value, scope, record)) return false;
    }
    return is_complete(scope->block, record);
}

static bool read_group(Body *body, const Step *step, const Scope *outer, Cell *cell) {
    Scope scope = {step->block, outer};
    const Step *first = step->block->steps.items[0];
    int64_t opener = first->length_tag ? first->length_tag : first->tag;
    const uint8_t *value;
    for (int32_t index = 0; index < cell->extra; index++)
        if (peek_tag(body, &value) != opener ||
            !read_entry(body, &scope, opener, cell->cells + index * step->block->width))
            return false;
    return peek_tag(body, &value) != opener;
}

static bool read_body(Body *body, const Block *block, Cell *record) {
    Scope scope = {block, NULL};
    Cell unknown[MAX_UNKNOWN][UNKNOWN_WIDTH];
    size_t count = 0;
    const uint8_t *value;
    while (body->at < body->end) {
        int64_t tag = peek_tag(body, &value);
        if (!tag) return false;
        const Step *step = step_of(block, tag);
        if (step) {
            if (!store(body, step, value, &scope, record)) return false;
            continue;
        }
        if (count == MAX_UNKNOWN || !pass_unknown(body, tag, value)) return false;
        unknown[count][0] = number_cell(tag);
        unknown[count][1] = text_cell(value, body->at - 1 - value);
        unknown[count][2] = number_cell(count);
        count++;
    }
    if (count) {
        Cell *cells = new_cells(body->reader, count, UNKNOWN_WIDTH);
        if (!cells) return false;
        record[block->unknown_cell] =
            list_cell(memcpy(cells, unknown, count * sizeof *unknown), count);
    }
    return is_complete(block, record);
}

/* The SOH that ends BeginString or BodyLength. */
static const uint8_t *head_field(Reader *reader, const uint8_t *at, const uint8_t *end,
                                 const char *prefix) {
    size_t size = end - at;
    if (memcmp(at, prefix, size < strlen(prefix) ? size : strlen(prefix))) return NULL;
    const uint8_t *soh = memchr(at, SOH, size);
    reader->cut = !soh && left(reader) < MAX_HEAD;
    return soh;
}

Type *read_fix(Reader *reader, Cell **record) {
    const uint8_t *start = reader->at;
    size_t head = left(reader) < MAX_HEAD ? left(reader) : MAX_HEAD;
    const uint8_t *first = head_field(reader, start, start + head, "8=FIX");
    const uint8_t *second = first ? head_field(reader, first + 1, start + head, "9=") : NULL;
    if (!second) return NULL;
    int64_t size = digits(first + 3, second, 9);
    if (size < 5 || size > MAX_MESSAGE) return NULL;
    if ((reader->cut = size + TRAILER > reader->end - second - 1)) return NULL;
    Body body = {reader, second + 1, second + 1 + size};
    if (memcmp(body.end - 1, "\00110=", 4) || body.end[6] != SOH || memcmp(body.at, "35=", 3))
        return NULL;
    uint8_t sum = 0, key[2 * MAX_HEAD];
    for (const uint8_t *at = start; at < body.end; at++) sum += *at;
    if (digits(body.end + 3, body.end + 6, 3) != sum) return NULL;
    /* A type goes by its BeginString, a SOH and its MsgType. */
    size_t begin = first - start - 1, letters = next_soh(body.at) - body.at - 3;
    if (letters > MAX_HEAD) return NULL;
    copy_bytes(key, start + 2, begin);
    copy_bytes(key + begin, body.at + 3, letters);
    body.at += letters + 4;
    Type *type = type_by_letters(reader, key, begin + letters);
    if (!type || !(*record = new_records(reader, type->block, 1))) return NULL;
    reader->at = body.end + TRAILER;
    return read_body(&body, type->block, *record) ? type : NULL;
}
