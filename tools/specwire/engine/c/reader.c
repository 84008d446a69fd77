/* What the readers share: their plans, the types of messages, and text. */
#include "fast_plain.h"

#define MAX_TYPES 4096 /* Ids that are remembered, so that damaged ones cannot fill the memory. */

static const Shape BLOCK_SHAPE, HEADER_SHAPE;

static const Member INDEX_MEMBERS[] = {MEMBER(Index, at, AN_INTEGER), {0}};
const Shape INDEX_SHAPE = {sizeof(Index), INDEX_MEMBERS};

#define NUMBER(name) MEMBER(Step, name, AN_INTEGER)
static const Member STEP_MEMBERS[] = {NUMBER(kind),
                                      NUMBER(cell),
                                      NUMBER(optional),
                                      NUMBER(repeated),
                                      NUMBER(operator),
                                      NUMBER(is_signed),
                                      NUMBER(stop_bit),

                                      NUMBER(scale),
                                      NUMBER(tick),
                                      NUMBER(slot),
                                      NUMBER(constant),
                                      NUMBER(fixed_count),
                                      NUMBER(variable),
                                      NUMBER(offset),
                                      NUMBER(size),
                                      NUMBER(exponent),
                                      NUMBER(exponent_sign),
                                      NUMBER(filling),
                                      NUMBER(since),
                                      NUMBER(tag),
                                      NUMBER(length_tag),
                                      NUMBER(keeps_ascii),
                                      NUMBER(natural),
                                      NUMBER(big_endian),
                                      MEMBER(Step, low, A_WIDE),
                                      MEMBER(Step, high, A_WIDE),
                                      MEMBER(Step, initial, A_CELL),
                                      MEMBER(Step, null, A_SPAN),
                                      MEMBER(Step, charset, A_SPAN),
                                      NESTED(Step, parts, MANY, STEP_SHAPE),
                                      NESTED(Step, spoils, MANY, INDEX_SHAPE),
                                      NESTED(Step, block, ONE, BLOCK_SHAPE),
                                      NESTED(Step, header, ONE, HEADER_SHAPE),
                                      {0}};
const Shape STEP_SHAPE = {sizeof(Step), STEP_MEMBERS};
#undef NUMBER

#define ROLE(name) NESTED(Header, name, ONE, STEP_SHAPE)
static const Member HEADER_MEMBERS[] = {MEMBER(Header, bytes, AN_INTEGER),
                                        MEMBER(Header, included, AN_INTEGER),
                                        ROLE(size),
                                        ROLE(msgid),
                                        ROLE(schema),
                                        ROLE(version),
                                        ROLE(length),
                                        ROLE(groups),
                                        ROLE(data),
                                        {"entries", offsetof(Header, count), ONE, &STEP_SHAPE},
                                        {0}};
static const Shape HEADER_SHAPE = {sizeof(Header), HEADER_MEMBERS};

static bool index_tags(Owner *owner, Block *block) {
    size_t places = 8;
    while (places < 4 * block->steps.count) places *= 2;
    if (!(block->by_tag = own(owner, places, sizeof(Step *), NULL))) return false;
    block->tag_mask = places - 1;
    for (size_t index = 0; index < block->steps.count; index++) {
        size_t at = block->steps.items[index]->tag;
        while (block->by_tag[at & block->tag_mask]) at++;
        block->by_tag[at & block->tag_mask] = block->steps.items[index];
    }
    return true;
}

/* Constants go into the blank record, and need no step. */
static bool finish_block(Owner *owner, void *loaded) {
    Block *block = loaded;
    if (!(block->blank = own(owner, block->width, sizeof(Cell), NULL))) return false;
    block->blank[block->width - 1] = number_cell(0);
    for (size_t at = 0; at < block->empty.count; at++)
        block->blank[block->empty.items[at]->at].state = PRESENT;
    size_t kept = 0;
    for (size_t at = 0; at < block->steps.count; at++) {
        Step *step = block->steps.items[at];
        if (step->constant && fits(step, &step->initial)) {
            block->blank[step->cell] = step->initial;
            continue;
        }
        if (step->constant) *step = (Step){.kind = DECLINED};
        block->steps.items[kept++] = step;
    }
    block->steps.count = kept;
    if (!(block->plains = own(owner, kept + 1, sizeof(Plain), NULL))) return false;
    for (size_t at = 0; at < kept; at++) block->plains[at] = plain_of(block->steps.items[at]);
    return !kept || !block->steps.items[0]->tag || index_tags(owner, block);
}

#define NUMBER(name) MEMBER(Block, name, AN_INTEGER)
static const Member BLOCK_MEMBERS[] = {NUMBER(width),
                                       NUMBER(size),
                                       NUMBER(least),
                                       NUMBER(mapped),
                                       NUMBER(resets),
                                       NUMBER(unknown_cell),
                                       NUMBER(tail_cell),
                                       NUMBER(version_cell),
                                       NUMBER(padding_cell),
                                       NESTED(Block, steps, MANY, STEP_SHAPE),
                                       NESTED(Block, empty, MANY, INDEX_SHAPE),
                                       {0}};
static const Shape BLOCK_SHAPE = {sizeof(Block), BLOCK_MEMBERS, finish_block};
#undef NUMBER

static const Member TYPE_MEMBERS[] = {NESTED(Type, block, ONE, BLOCK_SHAPE),
                                      MEMBER(Type, wanted, AN_INTEGER),
                                      MEMBER(Type, info, AN_OBJECT),
                                      {0}};
const Shape TYPE_SHAPE = {sizeof(Type), TYPE_MEMBERS};

#define NUMBER(name) MEMBER(Wire, name, AN_INTEGER)
static const Member WIRE_MEMBERS[] = {NUMBER(wire),
                                      NUMBER(preamble),
                                      NUMBER(schema_id),
                                      NUMBER(version),
                                      NUMBER(slots),
                                      NESTED(Wire, frame, ONE, HEADER_SHAPE),
                                      NESTED(Wire, shunned, MANY, INDEX_SHAPE),
                                      MEMBER(Wire, type_of, AN_OBJECT),
                                      {0}};
const Shape WIRE_SHAPE = {sizeof(Wire), WIRE_MEMBERS};

static Type NO_TYPE;

/* Asks Python for the plan of a type when its first message comes. Takes over `msgid`. */
static Type *learn_type(Reader *reader, PyObject *msgid, const void *key, size_t size) {
    PyObject *plan = msgid ? PyObject_CallOneArg(reader->wire->type_of, msgid) : NULL;
    Py_XDECREF(msgid);
    if (!plan) return NULL;
    Type *type = plan == Py_None ? &NO_TYPE : load_plan(reader->owner, plan, &TYPE_SHAPE);
    Py_DECREF(plan);
    if (!type || (type == &NO_TYPE && reader->types.count >= MAX_TYPES)) return NULL;
    return memo_add(&reader->types, key, size, (size_t)type) ? type : NULL;
}

Type *type_by_number(Reader *reader, int64_t msgid) {
    Type *type = (Type *)memo_find(&reader->types, &msgid, sizeof msgid);
    if (!type) type = learn_type(reader, PyLong_FromLongLong(msgid), &msgid, sizeof msgid);
    return type == &NO_TYPE ? NULL : type;
}

Type *type_by_letters(Reader *reader, const uint8_t *msgid, size_t size) {
    Type *type = (Type *)memo_find(&reader->types, msgid, size);
    if (!type)
        type = learn_type(reader, PyBytes_FromStringAndSize((char *)msgid, size), msgid, size);
    return type == &NO_TYPE ? NULL : type;
}

bool is_utf8(const uint8_t *text, size_t size) {
    static const uint32_t LEAST[] = {0, 0x80, 0x800, 0x10000};
    for (size_t at = 0; at < size;) {
        uint32_t point = text[at++];
        if (point < 0x80) continue;
        size_t more = point >= 0xF0 ? 3 : point >= 0xE0 ? 2 : 1;
        if (point < 0xC0 || point > 0xF4 || more > size - at) return false;
        point &= 0x3F >> more;
        for (size_t index = 0; index < more; index++) {
            if ((text[at] & 0xC0) != 0x80) return false;
            point = point << 6 | (text[at++] & 0x3F);
        }
        if (point < LEAST[more] || point > 0x10FFFF || point >> 11 == 0xD800 >> 11) return false;
    }
    return true;
}

bool read_text(Reader *reader, const Step *step, const uint8_t *text, size_t size, Cell *cell) {
    uint8_t bits = 0;
    for (size_t at = 0; at < size; at++) bits |= text[at];
    *cell = text_cell(text, size);
    if (bits < 0x80 && step->keeps_ascii) return true;
    if (!step->charset.size) return is_utf8(text, size);
    Py_ssize_t length = 0;
    PyObject *decoded = PyUnicode_Decode((char *)text, size, (char *)step->charset.bytes, NULL);
    const char *utf8 = decoded ? PyUnicode_AsUTF8AndSize(decoded, &length) : NULL;
    uint8_t *copy = utf8 ? new_text(reader, length) : NULL;
    if (copy) *cell = text_cell(memcpy(copy, utf8, length), length);
    Py_XDECREF(decoded);
    if (!utf8 && PyErr_ExceptionMatches(PyExc_UnicodeError)) PyErr_Clear();
    return copy;
}
