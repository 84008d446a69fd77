/* Most FAST fields have no operator and a short value. The stop bits of many are found at once,
 * so that reading one does not wait for the one before. Any other field is left to `fast.c`. */
#pragma once

#include "reader.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define STOP_BITS 0x8080808080808080u
#define REQUIRED (-1)
#define WINDOW 64
#define LOOKAHEAD (WINDOW + 8) /* A word may be loaded from a window's last byte. */

/* A step in few bytes, so that those of a block stay in the processor's cache. */
struct Plain {
    enum { NOT_PLAIN, PLAIN_INTEGER, PLAIN_DECIMAL, PLAIN_STRING } form : 8;
    bool is_signed;
    int16_t null; /* The byte that stands for no value, or REQUIRED. */
    uint32_t cell;
    int64_t low, high; /* Of a decimal: the exponents at which any short mantissa fits. */
};

static inline Plain plain_of(const Step *step) {
    Plain plain = {NOT_PLAIN, step->is_signed, step->optional ? 0x80 : REQUIRED, step->cell};
    plain.low = step->low, plain.high = step->high > INT64_MAX ? INT64_MAX : step->high;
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

/* A bit for each byte of a window, set where a field ends. `text` gets the bytes without it. */
INLINE uint64_t split_window(const uint8_t *from, uint8_t *text) {
    uint64_t stops = 0;
#ifdef __SSE2__
    for (int at = 0; at < WINDOW; at += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(from + at));
        _mm_storeu_si128((__m128i *)(text + at), _mm_and_si128(bytes, _mm_set1_epi8(0x7F)));
        stops |= (uint64_t)_mm_movemask_epi8(bytes) << at;
    }
#else
    for (int at = 0; at < WINDOW; at++) text[at] = from[at] & 0x7F;
    for (int at = 0; at < WINDOW; at += 8)
        stops |= (little_word(from + at) & STOP_BITS) * 0x0002040810204081 >> 56 << at;
#endif
    return stops;
}

/* Of a field of up to eight bytes. */
INLINE int64_t number_at(const uint8_t *at, size_t size, bool is_signed) {
    if (size == 1) return (*at & 0x7F) - ((*at & is_signed << 6) << 1);
    uint64_t word = little_word(at), bits = __builtin_bswap64(word) >> (64 - 8 * size);
    bits = (bits & 0x007F007F007F007F) | (bits & 0x7F007F007F007F00) >> 1;
    bits = (bits & 0x00003FFF00003FFF) | (bits & 0x3FFF00003FFF0000) >> 2;
    bits = (bits & 0x000000000FFFFFFF) | (bits & 0x0FFFFFFF00000000) >> 4;
    return (int64_t)(word >> 6 & is_signed ? bits - ((uint64_t)1 << 7 * size) : bits);
}

/* Reads the fields that end in the window at `from`, and returns the bytes that they take. */
INLINE size_t read_window(const uint8_t *from, const uint8_t *text, uint64_t stops,
                          const Plain **next, Cell *record) {
    const Plain *plain = *next;
    size_t at = 0;
    for (size_t end; stops && plain->form; plain++, at = end, stops &= stops - 1) {
        end = __builtin_ctzll(stops) + 1;
        if (from[at] == plain->null) continue;
        size_t size = end - at;
        Cell *cell = &record[plain->cell];
        if (plain->form == PLAIN_STRING) {
            if (!(from[at] & 0x7F)) break;
            *cell = text_cell(text + at, size);
            continue;
        }
        int64_t number;
        if (size <= 8)
            number = number_at(from + at, size, plain->is_signed);
        else if (size == 9 && !(plain->is_signed && from[at] & 0x40))
            number = (int64_t)from[at] << 56 | number_at(from + at + 1, 8, false);
        else
            break;
        if (plain->null != REQUIRED) {
            if (!number) break;
            number -= number > 0;
        }
        if (number < plain->low || number > plain->high) break;
        if (plain->form == PLAIN_INTEGER) {
            *cell = number_cell(number);
            continue;
        }
        if (!(stops &= stops - 1) || (size = __builtin_ctzll(stops) + 1 - end) > 8) break;
        *cell = (Cell){{.number = number_at(from + end, size, true)}, number, PRESENT};
        end += size;
    }
    *next = plain;
    return at;
}

/* Returns the first step that it has not read. A block's last one is not plain. */
INLINE const Plain *read_plain_fields(Reader *reader, const Plain *plain, Cell *record) {
    while (plain->form && reader->text_end - reader->text >= WINDOW) {
        uint8_t last[LOOKAHEAD];
        const uint8_t *from = reader->at;
        size_t size = left(reader);
        if (size < LOOKAHEAD && !is_inside(reader->input, from, LOOKAHEAD))
            from = memcpy(memset(last, 0, LOOKAHEAD), from, size);
        uint64_t stops = split_window(from, reader->text);
        if (size < WINDOW) stops &= ((uint64_t)1 << size) - 1;
        if (!(size = read_window(from, reader->text, stops, &plain, record))) break;
        reader->at += size, reader->text += size;
    }
    return plain;
}
