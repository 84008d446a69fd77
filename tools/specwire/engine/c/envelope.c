#include "envelope.h"

static const Member SLOT_MEMBERS[] = {NESTED(Slot, step, ONE, STEP_SHAPE),
                                      MEMBER(Slot, role, AN_INTEGER),
                                      MEMBER(Slot, counts_from, AN_INTEGER),
                                      MEMBER(Slot, when_cell, AN_INTEGER),
                                      MEMBER(Slot, when_mask, AN_INTEGER),
                                      MEMBER(Slot, when_bits, AN_INTEGER),
                                      NESTED(Slot, allowed, MANY, INDEX_SHAPE),
                                      NESTED(Slot, none, MANY, INDEX_SHAPE),
                                      {0}};
static const Shape SLOT_SHAPE = {sizeof(Slot), SLOT_MEMBERS};

static const Member FORM_MEMBERS[] = {NESTED(Form, packet, MANY, SLOT_SHAPE),
                                      NESTED(Form, prefix, MANY, SLOT_SHAPE),
                                      MEMBER(Form, reset, AN_INTEGER),
                                      {0}};
static const Shape FORM_SHAPE = {sizeof(Form), FORM_MEMBERS};

static const Member ENVELOPE_MEMBERS[] = {
    NESTED(Envelope, forms, MANY, FORM_SHAPE), MEMBER(Envelope, width, AN_INTEGER), {0}};
const Shape ENVELOPE_SHAPE = {sizeof(Envelope), ENVELOPE_MEMBERS};

/* What the headers so far have said. */
typedef struct {
    Cell *values;
    int64_t size, count; /* Of the bytes after the last header, and of the messages; or -1. */
    Cell sequence;
    bool counts_up;
} Heading;

typedef enum { IN_DOUBT, OTHER_FORM, FITS } Verdict;

static bool is_among(int64_t number, Index **items, size_t count) {
    for (size_t at = 0; at < count; at++)
        if (items[at]->at == number) return true;
    return false;
}

/* Its values are a copy of those before it, and its own. */
static Verdict read_header(Engine *engine, Slots slots, Heading *heading) {
    Reader *reader = &engine->reader;
    const uint8_t *start = reader->at;
    size_t width = engine->envelope->width;
    Cell *values = new_cells(reader, 1, width);
    if (!values) return IN_DOUBT;
    heading->values = heading->values ? memcpy(values, heading->values, width * sizeof(Cell))
                                      : memset(values, 0, width * sizeof(Cell));
    const Slot *sizing = NULL;
    wide end = 0;
    for (size_t index = 0; index < slots.count; index++) {
        const Slot *slot = slots.items[index];
        if (slot->when_cell >= 0) {
            Cell tested = values[slot->when_cell];
            if (!tested.state || (tested.number & slot->when_mask) != slot->when_bits) continue;
        }
        if ((size_t)slot->step->size > left(reader)) return IN_DOUBT;
        const uint8_t *at = reader->at;
        reader->at += slot->step->size;
        if (slot->step->cell < 0) continue;
        Cell *cell = &values[slot->step->cell];
        if (!read_fixed_value(reader, slot->step, at, cell) || (slot->role && cell->number < 0))
            return IN_DOUBT;
        if (slot->allowed.count &&
            !is_among(cell->number, slot->allowed.items, slot->allowed.count))
            return OTHER_FORM;
        if (slot->role == SIZE_ROLE) {
            int64_t from = slot->counts_from == FROM_REST ? reader->at - start : slot->counts_from;
            sizing = slot, end = (wide)cell->number + (from < 0 ? 0 : from);
        } else if (slot->role == COUNT_ROLE) {
            heading->count =
                is_among(cell->number, slot->none.items, slot->none.count) ? 0 : cell->number;
        } else if (slot->role) {
            heading->sequence = *cell, heading->counts_up = slot->role == FIRST_SEQUENCE_ROLE;
        }
    }
    if (sizing && sizing->counts_from != FROM_BODY) end -= reader->at - start;
    heading->size = sizing ? (int64_t)end : -1;
    return end < 0 || end > MAX_MESSAGE ? OTHER_FORM : FITS;
}

static const Form *form_at(Engine *engine) {
    const Envelope *envelope = engine->envelope;
    if (envelope->forms.count == 1) return envelope->forms.items[0];
    const uint8_t *start = engine->reader.at;
    for (size_t index = 0; index < envelope->forms.count; index++) {
        const Form *form = envelope->forms.items[index];
        Heading heading = {0};
        Verdict verdict =
            read_header(engine, form->packet.count ? form->packet : form->prefix, &heading);
        engine->reader.at = start;
        if (verdict != OTHER_FORM) return verdict == FITS ? form : NULL;
    }
    return NULL;
}

typedef struct {
    Engine *engine;
    const Cell *origin;
    const uint8_t *start;
    int64_t messages;
} Packet;

static bool read_enclosed(Packet *packet, const Heading *heading) {
    Cell origin[ORIGIN_CELLS];
    memcpy(origin, packet->origin, sizeof origin);
    if (!origin[PACKET].state) origin[OFFSET].number += packet->engine->reader.at - packet->start;
    origin[ENVELOPE] = list_cell(heading->values, 1), origin[SEQUENCE] = heading->sequence;
    if (heading->counts_up && __builtin_add_overflow(heading->sequence.number, packet->messages,
                                                     &origin[SEQUENCE].number))
        return false;
    packet->messages++;
    return read_message(packet->engine, origin);
}

/* Messages back to back. What follows a newer sender's may be a part of it. */
static bool read_run(Packet *packet, const Heading *heading) {
    Reader *reader = &packet->engine->reader;
    while (left(reader))
        if (!read_enclosed(packet, heading) || (reader->newer && left(reader))) return false;
    return true;
}

static bool read_prefixed(Packet *packet, const Form *form, Heading heading) {
    Reader *reader = &packet->engine->reader;
    if (read_header(packet->engine, form->prefix, &heading) != FITS) return false;
    if (form->reset || heading.size < 0) forget_dictionary(reader);
    if (heading.size < 0) return read_enclosed(packet, &heading);
    if (!heading.size || (size_t)heading.size > left(reader)) return false;
    const uint8_t *end = reader->end;
    reader->end = reader->at + heading.size;
    bool lasting = reader->wire->wire == FAST && !reader->wire->preamble;
    bool read = (lasting ? read_run : read_enclosed)(packet, &heading) && !left(reader);
    reader->end = end;
    return read;
}

/* With `fills`, the packet ends where the bytes do; else after its count of messages. */
static bool read_content(Packet *packet, const Form *form, Heading heading, bool fills) {
    Reader *reader = &packet->engine->reader;
    int64_t found = 0;
    if (!form->prefix.count && !form->reset) {
        if (!read_run(packet, &heading)) return false;
        found = packet->messages;
    }
    for (; left(reader) && (heading.count < 0 || found < heading.count); found++)
        if (!read_prefixed(packet, form, heading)) return false;
    return found && (heading.count < 0 || found == heading.count) && !(fills && left(reader));
}

bool read_enveloped(Engine *engine, const Cell *origin, bool is_datagram) {
    Reader *reader = &engine->reader;
    const uint8_t *end = reader->end;
    Packet packet = {engine, origin, reader->at};
    Heading heading = {.count = -1};
    const Form *form = form_at(engine);
    if (!form || read_header(engine, form->packet, &heading) != FITS) return false;
    if (heading.size >= 0) {
        if ((size_t)heading.size > left(reader) ||
            (is_datagram && (size_t)heading.size < left(reader)))
            return false;
        reader->end = reader->at + heading.size;
    } else if (!is_datagram && !form->packet.count) {
        heading.count = 1;
    }
    forget_dictionary(reader);
    bool read = read_content(&packet, form, heading, is_datagram || heading.size >= 0);
    reader->end = end;
    return read && reader->at - packet.start <= MAX_MESSAGE;
}
