/* FAST: the transfer encoding and the operators. */
#include "fast_plain.h"

typedef struct {
    const uint8_t *next, *end;
    unsigned byte, mask;
} Map;

INLINE const uint8_t *after_stop_bit(Reader *reader) {
    for (const uint8_t *at = reader->at; at < reader->end;)
        if (*at++ & 0x80) return at;
    cut_short(reader);
    return NULL;
}

INLINE bool read_map(Reader *reader, Map *map) {
    *map = (Map){reader->at, after_stop_bit(reader)};
    if (map->end) reader->at = map->end;
    return map->end;
}

INLINE bool next_bit(Map *map) {
    if (!map->mask) {
        if (map->next == map->end) return false;
        map->byte = *map->next++, map->mask = 0x40;
    }
    bool bit = map->byte & map->mask;
    map->mask >>= 1;
    return bit;
}

INLINE bool read_number(Reader *reader, bool is_signed, wide *number) {
    const uint8_t *at = reader->at, *limit = left(reader) < 9 ? reader->end : at + 9;
    if (at == limit) return cut_short(reader);
    uint64_t bits = is_signed && *at & 0x40 ? UINT64_MAX : 0;
    do {
        uint8_t byte = *at++;
        bits = bits << 7 | (byte & 0x7F);
        if (byte & 0x80) {
            reader->at = at, *number = (int64_t)bits;
            return true;
        }
    } while (at < limit);
    if (at == reader->end) return cut_short(reader);
    if (!(*at & 0x80)) return false;
    reader->at = at + 1, *number = (wide)(int64_t)bits * 128 + (*at & 0x7F);
    return true;
}

/* Where a number may be null, that is sent as 0, and the others from 0 up as one more. */
INLINE bool read_nullable(Reader *reader, bool is_signed, bool optional, wide *number, bool *null) {
    if (!read_number(reader, is_signed, number)) return false;
    *null = optional && !*number;
    *number -= optional && *number > 0;
    return true;
}

INLINE bool set_integer(const Step *step, wide number, Cell *cell) {
    *cell = number_cell((int64_t)number);
    return number >= step->low && number <= step->high;
}

INLINE bool is_exponent(wide number) { return number >= -63 && number <= 63; }

INLINE bool set_decimal(wide mantissa, wide exponent, Cell *cell) {
    *cell = (Cell){{.number = (int64_t)mantissa}, (int32_t)exponent, PRESENT};
    return mantissa == (int64_t)mantissa && is_exponent(exponent);
}

INLINE wide integer_of(const Step *step, const Cell *cell) {
    return step->is_signed ? (wide)cell->number : (wide)(uint64_t)cell->number;
}

INLINE bool read_string(Reader *reader, bool optional, Cell *cell) {
    const uint8_t *at = reader->at, *end = after_stop_bit(reader);
    if (!end) return false;
    reader->at = end;
    if (optional && *at == 0x80) return *cell = (Cell){0}, true;
    /* Leading zero bytes only tell null, the empty string and "\0" apart. */
    at += optional && !*at;
    at += !(*at & 0x7F);
    size_t size = end - at;
    uint8_t *text = new_text(reader, size);
    if (!text) return false;
    copy_bytes(text, at, size);
    if (size) text[size - 1] = end[-1] & 0x7F;
    *cell = text_cell(text, size);
    return true;
}

INLINE bool read_value(Reader *reader, const Step *step, bool optional, Cell *cell) {
    wide number, mantissa;
    bool null;
    if (step->stop_bit) return read_string(reader, optional, cell);
    if (!read_nullable(reader, step->is_signed, optional, &number, &null)) return false;
    if (null) return *cell = (Cell){0}, true;
    if (step->kind == INTEGER) return set_integer(step, number, cell);
    if (step->kind == DECIMAL)
        return is_exponent(number) && read_number(reader, true, &mantissa) &&
               set_decimal(mantissa, number, cell);
    if (number > MAX_MESSAGE) return false;
    if ((size_t)number > left(reader)) return cut_short(reader);
    *cell = text_cell(reader->at, number);
    reader->at += (size_t)number;
    return true;
}

static bool join(Reader *reader, Span first, Span second, Cell *cell) {
    uint8_t *text = new_text(reader, first.size + second.size);
    if (!text) return false;
    copy_bytes(text, first.bytes, first.size);
    copy_bytes(text + first.size, second.bytes, second.size);
    *cell = text_cell(text, first.size + second.size);
    return true;
}

/* `base` is the previous value, or NULL if that is undefined. */
static bool read_delta(Reader *reader, const Step *step, const Cell *base, Cell *cell) {
    wide change, mantissa;
    bool null;
    if (!read_nullable(reader, true, step->optional, &change, &null)) return false;
    if (null) return *cell = (Cell){0}, true;
    if (base && base->state != PRESENT) return false;
    if (!base) base = &step->initial;
    if (step->kind == INTEGER) return set_integer(step, integer_of(step, base) + change, cell);
    if (step->kind == DECIMAL)
        return read_number(reader, true, &mantissa) &&
               set_decimal(base->number + mantissa, base->extra + change, cell);
    Cell part;
    wide cut = change >= 0 ? change : -change - 1;
    if (!read_value(reader, step, false, &part) || cut > base->extra) return false;
    reader->weight += base->extra;
    Span added = {part.text, part.extra}, kept = {base->text, base->extra - (size_t)cut};
    if (change >= 0) return join(reader, kept, added, cell);
    if (cut) kept.bytes += (size_t)cut;
    return join(reader, added, kept, cell);
}

static bool read_tail(Reader *reader, const Step *step, const Cell *base, Cell *cell) {
    if (!read_value(reader, step, step->optional, cell)) return false;
    if (!cell->state) return true;
    if (base && base->state == SPOILED) return false;
    if (!base || !base->state) base = &step->initial;
    reader->weight += base->extra;
    Span kept = {base->text, base->extra > cell->extra ? base->extra - cell->extra : 0};
    return join(reader, kept, (Span){cell->text, cell->extra}, cell);
}

/* Copy, increment, delta and tail. */
static bool read_from_previous(Reader *reader, const Step *step, Map *map, Cell *cell) {
    Previous *previous = &reader->previous[step->slot];
    const Cell *base = previous->era == reader->era ? &previous->value : NULL;
    if (step->operator == DELTA) {
        if (!read_delta(reader, step, base, cell)) return false;
    } else if (next_bit(map)) {
        if (step->operator == TAIL ? !read_tail(reader, step, base, cell)
                                   : !read_value(reader, step, step->optional, cell))
            return false;
    } else {
        *cell = base ? *base : step->initial;
        if (cell->state == SPOILED) return false;
        if (base && base->state && step->operator == INCREMENT) {
            wide number = integer_of(step, base);
            cell->number = (int64_t)(number == step->high ? step->low : number + 1);
        }
    }
    if (cell->state || step->operator != DELTA) *previous = (Previous){*cell, reader->era};
    for (size_t at = 0; at < step->spoils.count; at++)
        reader->previous[step->spoils.items[at]->at] = (Previous){{.state = SPOILED}, reader->era};
    return true;
}

INLINE bool read_field(Reader *reader, const Step *step, Map *map, Cell *cell) {
    if (step->operator == NO_OPERATOR || (step->operator == DEFAULT && next_bit(map)))
        return read_value(reader, step, step->optional, cell);
    if (step->operator == DEFAULT) {
        *cell = step->initial;
    } else if (step->operator == CONSTANT) {
        *cell = !step->optional || next_bit(map) ? step->initial : (Cell){0};
    } else if (!read_from_previous(reader, step, map, cell)) {
        return false;
    }
    return cell->state || step->optional;
}

static bool read_part(Reader *reader, const Step *step, size_t index, Map *map, Cell *cell) {
    return read_field(reader, step->parts.items[index], map, cell);
}

static bool read_steps(Reader *reader, const Block *block, Map *map, Cell *record);

static bool read_group(Reader *reader, const Step *step, Map *outer, Cell *cell) {
    const Block *block = step->block;
    Cell count = number_cell(1);
    if (step->repeated) {
        if (!read_part(reader, step, 0, outer, &count)) return false;
    } else if (step->optional && !next_bit(outer)) {
        return true;
    }
    if (!count.state) return true;
    if (step->repeated && (uint64_t)count.number > left(reader)) return false;
    if (!new_list(reader, step, count.number, cell)) return false;
    for (int64_t index = 0; index < count.number; index++) {
        Map map = {0};
        if (block->mapped && !read_map(reader, &map)) return false;
        if (!read_steps(reader, block, &map, cell->cells + index * block->width)) return false;
    }
    return true;
}

static bool read_parted_decimal(Reader *reader, const Step *step, Map *map, Cell *cell) {
    Cell exponent, mantissa;
    if (!read_part(reader, step, 0, map, &exponent)) return false;
    return !exponent.state || (read_part(reader, step, 1, map, &mantissa) &&
                               set_decimal(mantissa.number, exponent.number, cell));
}

static __attribute__((noinline)) bool read_step(Reader *reader, const Step *step, Map *map,
                                                Cell *cell) {
    if (step->kind >= RECORD) return step->kind == RECORD && read_group(reader, step, map, cell);
    if (step->parts.count ? !read_parted_decimal(reader, step, map, cell)
                          : !read_field(reader, step, map, cell))
        return false;
    if (!cell->state) return true;
    if (step->kind < TEXT) return fits(step, cell);
    reader->weight += cell->extra;
    return step->kind == BYTES || step->stop_bit || is_utf8(cell->text, cell->extra);
}

static bool read_steps(Reader *reader, const Block *block, Map *map, Cell *record) {
    const Plain *plain = block->plains, *end = plain + block->steps.count;
    while ((plain = read_plain_fields(reader, plain, record)) < end) {
        if (!read_step(reader, block->steps.items[plain - block->plains], map,
                       &record[plain->cell]))
            return false;
        plain++;
    }
    return true;
}

Type *read_fast(Reader *reader, Cell **record) {
    if (reader->wire->preamble) {
        if ((reader->cut = left(reader) < 4)) return NULL;
        reader->at += 4;
        forget_dictionary(reader);
    }
    Map map;
    if (!read_map(reader, &map)) return NULL;
    if (next_bit(&map)) {
        wide template;
        if (!read_number(reader, false, &template) || template > UINT32_MAX) return NULL;
        reader->template = template;
    }
    Type *type = type_by_number(reader, reader->template);
    if (!type || !(*record = new_records(reader, type->block, 1))) return NULL;
    reader->era += type->block->resets;
    return read_steps(reader, type->block, &map, *record) ? type : NULL;
}
