/* The fixed layouts: binary messages with offset/count groups, and SBE.
 *
 * A step is read only once its block is known to hold it.
 */
#include "reader.h"

#define SHARING 16 /* Groups may point at the same bytes this many times over. */
#define POINTER_SIZE 4

static inline uint64_t read_bits(const uint8_t *at, size_t size, bool big_endian) {
    uint64_t bits = 0;
    if (size == 8) return big_endian ? __builtin_bswap64(little_word(at)) : little_word(at);
    for (size_t index = 0; index < size; index++)
        bits = bits << 8 | at[big_endian ? index : size - 1 - index];
    return bits;
}

/* An integer of more than 8 bytes is read only if an int64 holds it. */
static inline bool read_integer(const Step *step, const uint8_t *at, size_t size, int64_t *number) {
    bool big = step->big_endian, is_signed = step->is_signed;
    if (size <= 8) {
        uint64_t bits = read_bits(at, size, big), sign = (uint64_t)is_signed << (size * 8 - 1);
        *number = (int64_t)((bits ^ sign) - sign);
        return true;
    }
    *number = (int64_t)read_bits(big ? at + size - 8 : at, 8, big);
    for (size_t index = 0; index < size - 8; index++)
        if (at[big ? index : index + 8] != (*number < 0 ? 0xFF : 0)) return false;
    return is_signed || *number >= 0;
}

/* A number in the header at `at`; `otherwise` if it has no such field, and -1 if it is absurd. */
static inline int64_t read_role(const Step *step, const uint8_t *at, int64_t otherwise) {
    if (!step) return otherwise;
    int64_t number = step->initial.number;
    if (!step->constant && !read_integer(step, at + step->offset, step->size, &number)) return -1;
    return number < 0 || number >> 40 ? -1 : number;
}

static Type *type_at(Reader *reader, const uint8_t *frame) {
    const Step *step = reader->wire->frame->msgid;
    if (step->kind == TEXT) return type_by_letters(reader, frame + step->offset, step->size);
    int64_t msgid = read_role(step, frame, -1);
    return msgid < 0 ? NULL : type_by_number(reader, msgid);
}

/* What follows a binary message's block, and how much of it the groups have claimed. */
typedef struct {
    const uint8_t *start, *end, *lowest, *highest;
    int64_t budget;
} Heap;

static bool read_block(Reader *reader, const Block *block, const uint8_t *at, Heap *heap,
                       Cell *record);

static inline bool is_null(const Step *step, const uint8_t *at) {
    return step->null.size && *at == *step->null.bytes &&
           !memcmp(at, step->null.bytes, step->null.size);
}

static bool read_fixed_text(Reader *reader, const Step *step, const uint8_t *at, Cell *cell) {
    const uint8_t *end = at + step->size;
    if (step->filling == ZERO_ENDED) {
        const uint8_t *zero = memchr(at, 0, step->size);
        if (zero) end = zero;
    }
    while (step->filling == LEFT_SPACES && at < end && *at == ' ') at++;
    while (step->filling == RIGHT_SPACES && at < end && end[-1] == ' ') end--;
    return read_text(reader, step, at, end - at, cell);
}

static bool read_float(const Step *step, const uint8_t *at, Cell *cell) {
    int little = !step->big_endian;
    cell->real = (step->size == 8 ? PyFloat_Unpack8 : PyFloat_Unpack4)((const char *)at, little);
    if (step->optional && !step->repeated && !step->null.size && isnan(cell->real))
        *cell = (Cell){0};
    return true;
}

INLINE bool read_scalar(Reader *reader, const Step *step, const uint8_t *at, Cell *cell) {
    size_t size = step->size - (step->exponent_sign != 0);
    *cell = number_cell(0);
    switch (step->kind) {
    case INTEGER:
    case TIME:
        return read_integer(step, at, size, &cell->number) && fits(step, cell);
    case DECIMAL:
        cell->extra = !step->exponent_sign      ? step->exponent
                      : step->exponent_sign > 0 ? (int8_t)at[size]
                                                : -at[size];
        return read_integer(step, at, size, &cell->number) &&
               (step->is_signed || cell->number >= 0) && fits(step, cell);
    case FLOAT:
        return read_float(step, at, cell);
    case TEXT:
        return read_fixed_text(reader, step, at, cell);
    case BYTES:
        *cell = text_cell(at, size);
        return true;
    }
    return false;
}

bool read_fixed_value(Reader *reader, const Step *step, const uint8_t *at, Cell *cell) {
    return read_scalar(reader, step, at, cell);
}

static bool read_entries(Reader *reader, const Step *step, const uint8_t *at, size_t count,
                         Heap *heap, Cell *cell) {
    const Block *block = step->block;
    if (!new_list(reader, step, count, cell)) return false;
    for (size_t index = 0; index < count; index++, at += step->size)
        if (block ? !read_block(reader, block, at, heap, cell->cells + index * block->width)
                  : !read_scalar(reader, step, at, cell->cells + index))
            return false;
    return true;
}

static bool read_pointed(Reader *reader, const Step *step, const uint8_t *pair, Heap *heap,
                         Cell *cell) {
    bool big = step->big_endian;
    int64_t offset = (int16_t)read_bits(pair, 2, big), count = (int16_t)read_bits(pair + 2, 2, big);
    int64_t size = count * step->size;
    *cell = list_cell(NULL, 0);
    if (!count) return true;
    if (!heap || count < 0 || offset < POINTER_SIZE || offset < heap->start - pair ||
        offset + size > heap->end - pair || (heap->budget -= size) < 0)
        return false;
    const uint8_t *first = pair + offset;
    if (first < heap->lowest) heap->lowest = first;
    if (first + size > heap->highest) heap->highest = first + size;
    reader->weight += size;
    return step->variable ? read_text(reader, step, first, size, cell)
                          : read_entries(reader, step, first, count, heap, cell);
}

static inline bool is_trailing(const Step *step) {
    return step->variable || (step->repeated && !step->fixed_count);
}

static inline bool read_step(Reader *reader, const Step *step, const uint8_t *block, Heap *heap,
                             Cell *record) {
    const uint8_t *at = block + step->offset;
    Cell *cell = &record[step->cell];
    if (is_trailing(step)) return read_pointed(reader, step, at, heap, cell);
    if (is_null(step, at)) return true;
    if (step->repeated || step->block)
        return read_entries(reader, step, at, step->repeated ? step->fixed_count : 1, heap, cell);
    return read_scalar(reader, step, at, cell);
}

static bool read_block(Reader *reader, const Block *block, const uint8_t *at, Heap *heap,
                       Cell *record) {
    for (size_t index = 0; index < block->steps.count; index++)
        if (!read_step(reader, block->steps.items[index], at, heap, record)) return false;
    return true;
}

static void keep_surplus(Cell *record, int64_t cell, const uint8_t *start, const uint8_t *end) {
    if (cell >= 0 && start < end) record[cell] = text_cell(start, end - start);
}

Type *read_binary(Reader *reader, Cell **record) {
    const Header *frame = reader->wire->frame;
    const uint8_t *start = reader->at;
    if ((reader->cut = left(reader) < (size_t)frame->bytes)) return NULL;
    Type *type = type_at(reader, start);
    if (!type) return NULL;
    const Block *block = type->block;
    int64_t size = read_role(frame->size, start, block->size) - frame->included;
    if (size < block->size || size > MAX_MESSAGE) return NULL;
    if ((reader->cut = left(reader) < (size_t)(frame->bytes + size))) return NULL;
    const uint8_t *at = start + frame->bytes, *rest = at + block->size, *end = at + size;
    Heap heap = {rest, end, end, rest, (end - rest) * SHARING};
    if (!(*record = new_records(reader, block, 1)) ||
        !read_block(reader, block, at, &heap, *record))
        return NULL;
    keep_surplus(*record, block->unknown_cell, rest, heap.lowest);
    keep_surplus(*record, block->tail_cell, heap.highest > heap.lowest ? heap.highest : heap.lowest,
                 end);
    reader->at = end;
    return type;
}

/* What a header says of the blocks after it. */
typedef struct {
    const Header *header;
    const uint8_t *at;
    int64_t version;
} Head;

static const uint8_t *take(Reader *reader, int64_t size) {
    if (size < 0 || (reader->cut = (size_t)size > left(reader))) return NULL;
    reader->at += size;
    return reader->at - size;
}

static bool read_sbe_block(Reader *reader, const Block *block, Head head, Cell *record);

static bool read_sbe_group(Reader *reader, const Step *step, int64_t version, Cell *cell) {
    Head head = {step->header, take(reader, step->header->bytes), version};
    if (!head.at || read_role(head.header->size, head.at, -1) < 0) return false;
    int64_t count = read_role(head.header->count, head.at, -1);
    if (count < 0 || !new_list(reader, step, count, cell)) return false;
    for (int64_t index = 0; index < count; index++)
        if (!read_sbe_block(reader, step->block, head, cell->cells + index * step->block->width))
            return false;
    return true;
}

static bool read_sbe_data(Reader *reader, const Step *step, Cell *cell) {
    const Step *length = step->parts.items[0];
    const uint8_t *at = take(reader, length->size);
    int64_t size = at ? read_role(length, at, -1) : -1;
    if (size > MAX_MESSAGE || !(at = take(reader, size))) return false;
    *cell = text_cell(at, size);
    return step->kind == BYTES || read_text(reader, step, at, size, cell);
}

static bool read_sbe_block(Reader *reader, const Block *block, Head head, Cell *record) {
    int64_t size = read_role(head.header->size, head.at, -1), groups = 0, data = 0;
    const uint8_t *at = take(reader, size);
    if (!at || size < block->least || size > MAX_MESSAGE) return false;
    for (size_t index = 0; index < block->steps.count; index++) {
        const Step *step = block->steps.items[index];
        bool read = true;
        if (step->since > head.version) continue;
        if (step->header) {
            groups++, read = read_sbe_group(reader, step, head.version, &record[step->cell]);
        } else if (step->variable) {
            data++, read = read_sbe_data(reader, step, &record[step->cell]);
        } else if (step->offset + step->size * (step->repeated ? step->fixed_count : 1) <= size) {
            read = read_step(reader, step, at, NULL, record);
        }
        if (!read) return false;
    }
    if (size > block->size) keep_surplus(record, block->unknown_cell, at + block->size, at + size);
    return read_role(head.header->groups, head.at, groups) == groups &&
           read_role(head.header->data, head.at, data) == data;
}

/* Where the frame states a length, zeros may fill the message up to it. */
static bool read_padded(Reader *reader, const Block *block, Head head, Cell *record) {
    int64_t size = read_role(head.header->length, head.at, -1) - head.header->included;
    if (size < 0 || size > MAX_MESSAGE) return false;
    if ((size_t)size > left(reader)) return cut_short(reader);
    const uint8_t *end = reader->end;
    reader->end = reader->at + size;
    bool read = read_sbe_block(reader, block, head, record) && left(reader) <= UINT16_MAX;
    record[block->padding_cell] = number_cell(left(reader));
    while (read && left(reader)) read = !*reader->at++;
    reader->end = end, reader->cut = false;
    return read;
}

Type *read_sbe(Reader *reader, Cell **record) {
    const Wire *wire = reader->wire;
    Head head = {wire->frame, take(reader, wire->frame->bytes)};
    if (!head.at || read_role(head.header->schema, head.at, wire->schema_id) != wire->schema_id)
        return NULL;
    head.version = read_role(head.header->version, head.at, wire->version);
    Type *type = head.version < 0 ? NULL : type_at(reader, head.at);
    if (!type || !(*record = new_records(reader, type->block, 1))) return NULL;
    (*record)[type->block->version_cell] = number_cell(head.version);
    reader->newer = head.version > wire->version;
    return (head.header->length ? read_padded : read_sbe_block)(reader, type->block, head, *record)
               ? type
               : NULL;
}
