/* Most FAST fields have no operator and a short value. These are read a word at a time, with no
 * loop whose end the processor could not foresee. Any other field is left to `fast.c`. */
#pragma once

#include "reader.h"

#define STOP_BITS 0x8080808080808080u
#define LOOKAHEAD 16 /* The most bytes that a plain field takes. */

/* A step in few bytes, so that those of a block stay in the processor's cache. */
struct Plain {
    enum { NOT_PLAIN, PLAIN_INTEGER, PLAIN_DECIMAL, PLAIN_STRING } form : 8;
    bool optional, is_signed;
    uint32_t cell;
    int64_t low, high; /* Of a decimal: the exponents at which any short mantissa fits. */
};

static inline Plain plain_of(const Step *step) {
    Plain plain = {NOT_PLAIN,  step->optional, step->is_signed,
                   step->cell, step->low,      step->high > INT64_MAX ? INT64_MAX : step->high};
    if (step->operator|| step->parts.count || step->natural) return plain;
    if (step->kind == DECIMAL) {
        /* Eight bytes hold 17 digits. */
        plain.low = step->scale < 0 ? -63 : -step->scale;
        plain.high = step->scale < 0 ? 63 : PRECISION - 17 - step->scale;
    }
    plain.form = step->kind == INTEGER   ? PLAIN_INTEGER
                 : step->kind == DECIMAL ? PLAIN_DECIMAL
                 : step->stop_bit        ? PLAIN_STRING
                                         : NOT_PLAIN;
    return plain;
}

/* The bytes of a word up to its first stop bit, which it must have. */
INLINE unsigned field_size(uint64_t word) { return __builtin_ctzll(word & STOP_BITS) / 8 + 1; }

INLINE int64_t number_in(uint64_t word, unsigned size, bool is_signed) {
    uint64_t bits = __builtin_bswap64(word & ~STOP_BITS) >> (64 - 8 * size);
    bits = (bits & 0x007F007F007F007F) | (bits & 0x7F007F007F007F00) >> 1;
    bits = (bits & 0x00003FFF00003FFF) | (bits & 0x3FFF00003FFF0000) >> 2;
    bits = (bits & 0x000000000FFFFFFF) | (bits & 0x0FFFFFFF00000000) >> 4;
    return (int64_t)(bits - ((word >> 6 & is_signed) << 7 * size));
}

/* Returns the first step that it has not read. */
INLINE const Plain *read_plain_fields(Reader *reader, const Plain *plain, const Plain *end,
                                      Cell *record) {
    const uint8_t *at = reader->at, *bytes_end = reader->end;
    uint8_t *text = reader->text;
    if (reader->text_end - text < LOOKAHEAD * (end - plain)) return plain;
    for (; plain < end && plain->form; plain++) {
        uint8_t last[LOOKAHEAD];
        const uint8_t *from = at;
        if ((size_t)(bytes_end - at) < LOOKAHEAD) {
            /* Zeros have no stop bit. */
            from = memset(last, 0, LOOKAHEAD);
            copy_bytes(last, at, bytes_end - at);
        }
        if (*from == 0x80 && plain->optional) {
            at++;
            continue;
        }
        uint64_t word = little_word(from), next = little_word(from + 8);
        Cell *cell = &record[plain->cell];
        if (plain->form == PLAIN_STRING) {
            if (!(word & 0x7F) || !((word | next) & STOP_BITS)) break;
            unsigned size = word & STOP_BITS ? field_size(word) : 8 + field_size(next);
            uint64_t words[2];
            memcpy(words, from, LOOKAHEAD);
            words[0] &= ~STOP_BITS, words[1] &= ~STOP_BITS;
            *cell = text_cell(memcpy(text, words, LOOKAHEAD), size);
            at += size, text += size;
            continue;
        }
        if (!(word & STOP_BITS)) break;
        unsigned size = field_size(word);
        int64_t number = number_in(word, size, plain->is_signed);
        if (plain->optional && !number) break;
        number -= plain->optional & (number > 0);
        if (number < plain->low || number > plain->high) break;
        if (plain->form == PLAIN_INTEGER) {
            *cell = number_cell(number);
        } else {
            if (!((word = little_word(from + size)) & STOP_BITS)) break;
            *cell = (Cell){{.number = number_in(word, field_size(word), true)}, number, PRESENT};
            size += field_size(word);
        }
        at += size;
    }
    reader->at = at, reader->text = text;
    return plain;
}
