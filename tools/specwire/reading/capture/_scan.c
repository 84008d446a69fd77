/* Reads the plain packets of a block of a capture. See scanner.py.
 *
 * This must agree with pcap.py, pcapng.py, links.py, tunnels.py, network.py and tcp.py on every
 * record that it takes. It may leave any record to them, and reports nothing itself.
 */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

enum { MAX_PACKET = 1 << 20, MAX_BLOCK = 16 << 20, DAY = 86400, MAX_LAYERS = 8 };
enum { SLOTS = 512, MAX_LANES = SLOTS / 2, ARRAYS = 6, SMALLEST_RECORD = 16 + 28 };
enum { IPV4 = 0x0800, IPV6 = 0x86DD, ETHERNET = 0x6558, TCP = 6, UDP = 17, GRE = 47 };
enum { UNWANTED = -1, NO_STREAM = -2, FIN_SYN_RST = 7, ACK = 16 };

/* Bytes are read only after `size` is tested, and a span changes only through `skip` and `cut`. */
typedef struct {
    const uint8_t *at;
    size_t size;
} Span;

static inline int
skip(Span *span, size_t count)
{
    if (count > span->size) {
        return 0;
    }
    span->at += count;
    span->size -= count;
    return 1;
}

static inline int
cut(Span *span, size_t size)
{
    if (size > span->size) {
        return 0;
    }
    span->size = size;
    return 1;
}

static inline uint32_t
be16(const uint8_t *at)
{
    return (uint32_t)at[0] << 8 | at[1];
}

static inline uint32_t
be32(const uint8_t *at)
{
    return be16(at) << 16 | be16(at + 2);
}

static inline uint32_t
u16(const uint8_t *at, int big)
{
    return big ? be16(at) : (uint32_t)at[1] << 8 | at[0];
}

static inline uint32_t
u32(const uint8_t *at, int big)
{
    return big ? be32(at) : u16(at + 2, 0) << 16 | u16(at, 0);
}

/* Records */

typedef struct {
    int64_t link, tick, shift;
} Interface;

typedef struct {
    Py_ssize_t header;
    int big;
    Span interfaces;
} Form;

typedef struct {
    Span frame;
    size_t size;
    int64_t link, time, seconds;
} Record;

static inline int
interface_of(const Form *form, uint32_t index, Interface *interface)
{
    if (index >= form->interfaces.size / sizeof *interface) {
        return 0;
    }
    memcpy(interface, form->interfaces.at + index * sizeof *interface, sizeof *interface);
    return interface->tick > 0 && interface->tick <= 1000000000;
}

static inline int
pcap_header_fits(Span rest, int big, int64_t tick)
{
    return rest.size >= 16 && u32(rest.at + 4, big) * tick <= 1000000000
           && u32(rest.at + 8, big) - 1 < MAX_PACKET && u32(rest.at + 12, big) <= MAX_PACKET;
}

static inline int
pcap_record(const Form *form, Span rest, Record *record)
{
    Interface interface;
    int big = form->big;
    if (!interface_of(form, 0, &interface) || !pcap_header_fits(rest, big, interface.tick)) {
        return 0;
    }
    uint32_t size = u32(rest.at + 8, big), sent = u32(rest.at + 12, big);
    record->link = interface.link;
    record->seconds = u32(rest.at, big);
    record->time = record->seconds * 1000000000 + u32(rest.at + 4, big) * interface.tick;
    record->size = (size_t)form->header + size;
    record->frame = rest;
    if (!skip(&record->frame, (size_t)form->header) || !cut(&record->frame, size)) {
        return 0;
    }
    if (size <= sent) {
        return 1;
    }
    /* These are also the sizes that a joined file's header seems to state. */
    return sent && rest.at[0] != 0xA1 && rest.at[3] != 0xA1 && skip(&rest, record->size)
           && pcap_header_fits(rest, big, interface.tick)
           && llabs(u32(rest.at, big) - record->seconds) <= DAY;
}

static inline int
pcapng_record(const Form *form, Span block, Record *record)
{
    Interface interface;
    int big = form->big;
    if (block.size < 32 || u32(block.at, big) != 6) {
        return 0;
    }
    uint32_t size = u32(block.at + 4, big), length = u32(block.at + 20, big);
    if (size < 32 || size % 4 || size > MAX_BLOCK || !cut(&block, size)
        || u32(block.at + size - 4, big) != size || length > size - 32
        || !interface_of(form, u32(block.at + 8, big), &interface)) {
        return 0;
    }
    uint64_t ticks = (uint64_t)u32(block.at + 12, big) << 32 | u32(block.at + 16, big);
    /* The shift is less than 2^62 too, so the sum fits. */
    if (ticks > (UINT64_C(1) << 62) / (uint64_t)interface.tick) {
        return 0;
    }
    record->link = interface.link;
    record->seconds = 0;
    record->time = (int64_t)ticks * interface.tick + interface.shift;
    record->size = size;
    record->frame = (Span){block.at + 28, length};
    Span options = {block.at + 28, size - 32};
    for (size_t next = length; skip(&options, (next + 3) / 4 * 4) && options.size >= 4;) {
        if (u16(options.at, big) == 4) { /* Counts dropped packets. */
            return 0;
        }
        next = 4 + u16(options.at + 2, big);
    }
    return 1;
}

/* Links and tunnels: each moves the span to an IP header, or returns 0. */

static inline int
ip_after(uint32_t kind, Span *span)
{
    while (kind != IPV4 && kind != IPV6) {
        size_t size;
        switch (kind) {
        case 0x8100: case 0x88A8: case 0x9100: case 0x9200:
            size = 2;
            break;
        case 0x8926:
            size = 4;
            break;
        case 0x893F: case 0x8905: case 0x8909:
            size = 6;
            break;
        case ETHERNET:
            size = 12;
            break;
        case 0xD28B:
            if (span->size < 4 || (be16(span->at) != 1 && be16(span->at) != 3)
                || (span->at[3] >> 4 != 1 && span->at[3] >> 4 != 2)) {
                return 0;
            }
            size = span->at[3] >> 4 == 1 ? 12 : 10;
            break;
        case 0x8847: case 0x8848:
            do {
                if (!skip(span, 4)) {
                    return 0;
                }
            } while (!(span->at[-2] & 1));
            if (span->size < 20) {
                return 0;
            }
            if (span->at[0] >> 4 == 0 && be16(span->at + 16) == IPV4) {
                return skip(span, 18);
            }
            return span->at[0] == 0x45
                   || (span->at[0] >> 4 == 6 && 40 + be16(span->at + 4) == span->size);
        case 0x8864:
            return skip(span, 8) && (be16(span->at - 2) == 0x21 || be16(span->at - 2) == 0x57);
        default:
            return 0;
        }
        if (!skip(span, size + 2)) {
            return 0;
        }
        kind = be16(span->at - 2);
    }
    return 1;
}

static inline int
ip_in_link(int64_t link, Span *span)
{
    switch (link) {
    case 1:
        return ip_after(ETHERNET, span);
    case 113:
        return skip(span, 16) && ip_after(be16(span->at - 2), span);
    case 276:
        return skip(span, 20) && ip_after(be16(span->at - 20), span);
    case 0: case 108:
        return skip(span, 4);
    default:
        return link == 12 || link == 14 || link == 101 || link == 228 || link == 229;
    }
}

static int
ip_in_gre(Span *span)
{
    if (span->size < 4) {
        return 0;
    }
    uint32_t flags = be16(span->at), kind = be16(span->at + 2);
    size_t words = 1 + (flags >> 15 & 1) + (flags >> 13 & 1) + (flags >> 12 & 1);
    if (flags & 0x4007 || !skip(span, 4 * words)) {
        return 0;
    }
    if (kind == 0x88BE) {
        return skip(span, flags & 0x1000 ? 8 : 0) && ip_after(ETHERNET, span);
    }
    if (kind == 0x22EB) {
        if (!skip(span, 12)) {
            return 0;
        }
        uint32_t word = be16(span->at - 2);
        return skip(span, word & 1 ? 8 : 0)
               && ip_after((word >> 10 & 31) == 2 ? IPV4 : ETHERNET, span);
    }
    return ip_after(kind, span);
}

/* The span starts with the UDP header. */
static int
ip_in_udp(uint32_t port, Span *span)
{
    const uint8_t *at = span->at;
    if (span->size < 30) {
        return 0;
    }
    if (port == 6081) {
        return at[8] < 64 && be16(at + 10) == ETHERNET && skip(span, 16 + 4 * (size_t)at[8])
               && ip_after(ETHERNET, span);
    }
    return (port == 4789 || port == 8472) && (at[8] & 0x7F) == 8 && !(at[9] & 0x37) && !at[15]
           && skip(span, 16) && ip_after(ETHERNET, span);
}

static inline int
is_tunnel_port(uint32_t port)
{
    return port == 4789 || port == 4790 || port == 8472 || port == 6081 || port == 37008
           || port == 4754 || port == 6635;
}

/* IP, UDP and TCP */

typedef struct {
    uint8_t bytes[36]; /* Both addresses, then both ports. */
    uint8_t size, protocol;
} Key;

typedef struct {
    Key key;
    Span payload;
    uint32_t sequence, acknowledged, flags;
} Segment;

/* Moves the span from a whole, unfragmented IP packet to its content. */
static inline int
open_ip(Span *span, Key *key)
{
    const uint8_t *at = span->at;
    if (span->size >= 20 && at[0] >> 4 == 4) {
        size_t header = (at[0] & 15) * 4;
        memcpy(key->bytes, at + 12, 8);
        key->size = 12, key->protocol = at[9];
        return header >= 20 && !(be16(at + 6) & 0x3FFF) && cut(span, be16(at + 2))
               && skip(span, header);
    }
    if (span->size >= 40 && at[0] >> 4 == 6) {
        memcpy(key->bytes, at + 8, 32);
        key->size = 36, key->protocol = at[6];
        return be16(at + 4) && skip(span, 40) && cut(span, be16(at + 4));
    }
    return 0;
}

static inline int
has_selective_ack(const uint8_t *options, size_t size)
{
    size_t at = 0;
    while (at + 1 < size && options[at]) {
        if (options[at] == 5) {
            return 1;
        }
        at += options[at] == 1 ? 1 : options[at + 1] < 2 ? 2 : options[at + 1];
    }
    return 0;
}

static inline int
read_segment(const Record *record, int closed_tunnels, Segment *segment)
{
    Span span = record->frame;
    Key *key = &segment->key;
    int found = ip_in_link(record->link, &span);
    for (int layer = 0; layer < MAX_LAYERS && found && open_ip(&span, key); layer++) {
        if (key->protocol == GRE) {
            found = ip_in_gre(&span);
        }
        else if (key->protocol == UDP && span.size >= 8) {
            uint32_t port = be16(span.at + 2);
            if (is_tunnel_port(port)) {
                found = !closed_tunnels && ip_in_udp(port, &span);
                continue;
            }
            memcpy(key->bytes + key->size - 4, span.at, 4);
            segment->payload = span;
            segment->sequence = segment->acknowledged = segment->flags = 0;
            return cut(&segment->payload, be16(span.at + 4)) && skip(&segment->payload, 8);
        }
        else if (key->protocol == TCP && span.size >= 20) {
            memcpy(key->bytes + key->size - 4, span.at, 4);
            segment->sequence = be32(span.at + 4);
            segment->acknowledged = be32(span.at + 8);
            segment->flags = span.at[13];
            segment->payload = span;
            size_t header = (span.at[12] >> 4) * 4;
            return header >= 20 && skip(&segment->payload, header)
                   && !has_selective_ack(span.at + 20, header - 20);
        }
        else {
            found = key->protocol == 4 || key->protocol == 41;
        }
    }
    return 0;
}

/* Flows */

typedef struct {
    Key key;
    PyObject *flow;
    long long index, size, last_data, ack_packet, ack_offset;
    long long acknowledged; /* Negative before its first acknowledgement. */
    unsigned int next;
} Lane;

typedef struct {
    uint16_t slots[SLOTS]; /* A lane's index, from 1. */
    Lane lanes[MAX_LANES];
    int count;
} Lanes;

/* NULL if the flow is left to Python, or with an exception. */
static inline Lane *
lane_of(Lanes *lanes, const Key *key, PyObject *admit)
{
    const uint8_t *end = key->bytes + key->size;
    uint32_t hash = (be32(end - 4) * 31 + be32(end - 8)) * 31 + be32(end - 12);
    uint32_t slot = (hash * 2654435761u >> 16) % SLOTS;
    for (; lanes->slots[slot]; slot = (slot + 1) % SLOTS) {
        Lane *lane = &lanes->lanes[lanes->slots[slot] - 1];
        if (lane->key.size == key->size && lane->key.protocol == key->protocol
            && !memcmp(lane->key.bytes, key->bytes, key->size)) {
            return lane;
        }
    }
    if (lanes->count == MAX_LANES) {
        return NULL;
    }
    Lane *lane = &lanes->lanes[lanes->count];
    *lane = (Lane){.key = *key};
    PyObject *answer =
        PyObject_CallFunction(admit, "y#i", key->bytes, (Py_ssize_t)key->size, key->protocol);
    int admitted = answer && answer != Py_None
                   && PyArg_ParseTuple(answer, "LILO", &lane->index, &lane->next,
                                       &lane->acknowledged, &lane->flow);
    if (admitted) {
        Py_INCREF(lane->flow);
        lanes->slots[slot] = (uint16_t)++lanes->count;
    }
    Py_XDECREF(answer);
    return admitted ? lane : NULL;
}

static inline int
is_in_order(const Lane *lane, const Segment *segment)
{
    return !(segment->flags & FIN_SYN_RST) && segment->sequence == lane->next
           && (!(segment->flags & ACK)
               || (lane->acknowledged >= 0
                   && segment->acknowledged - (uint32_t)lane->acknowledged <= INT32_MAX))
           && (lane->index != NO_STREAM || !segment->payload.size);
}

static PyObject *
loans_of(const Lanes *lanes)
{
    PyObject *loans = PyList_New(0);
    for (const Lane *lane = lanes->lanes; loans && lane < lanes->lanes + lanes->count; lane++) {
        if (lane->size || lane->ack_packet) {
            PyObject *loan = Py_BuildValue("LOL(LLL)", lane->last_data, lane->flow, lane->size,
                                           lane->acknowledged, lane->ack_packet, lane->ack_offset);
            if (!loan || PyList_Append(loans, loan)) {
                Py_CLEAR(loans);
            }
            Py_XDECREF(loan);
        }
    }
    return loans;
}

static PyObject *
scan(PyObject *module, PyObject *arguments)
{
    const char *data, *interfaces;
    Py_ssize_t size, at, interfaces_size;
    long long base, number, position;
    int closed_tunnels;
    Form form;
    PyObject *admit, *result = NULL;
    if (!PyArg_ParseTuple(arguments, "y#nLLLnpy#pO", &data, &size, &at, &base, &number, &position,
                          &form.header, &form.big, &interfaces, &interfaces_size, &closed_tunnels,
                          &admit)) {
        return NULL;
    }
    if (at < 0 || at > size || (form.header && (form.header < 16 || form.header > 28))) {
        PyErr_SetString(PyExc_ValueError, "the place or the header's size is out of range");
        return NULL;
    }
    form.interfaces = (Span){(const uint8_t *)interfaces, (size_t)interfaces_size};
    Span rest = {(const uint8_t *)data + at, (size_t)(size - at)};

    /* Each payload lies inside a record of its own, so neither the arrays nor the bytes overflow. */
    size_t room = rest.size / SMALLEST_RECORD + 1, count = 0, filled = 0;
    Lanes *lanes = PyMem_Malloc(sizeof(Lanes) + ARRAYS * room * sizeof(int64_t) + rest.size);
    if (!lanes) {
        return PyErr_NoMemory();
    }
    int64_t *arrays = (int64_t *)(lanes + 1);
    char *payloads = (char *)(arrays + ARRAYS * room);
    memset(lanes->slots, 0, sizeof lanes->slots);
    lanes->count = 0;

    long long first = number, seconds = 0, unwanted = 0, empty = 0;
    Record record;
    Segment segment;
    Lane *lane;
    while ((form.header ? pcap_record(&form, rest, &record) : pcapng_record(&form, rest, &record))
           && read_segment(&record, closed_tunnels, &segment)
           && (lane = lane_of(lanes, &segment.key, admit))) {
        int is_tcp = segment.key.protocol == TCP;
        size_t length = segment.payload.size;
        long long offset = base + (size - (Py_ssize_t)rest.size);
        if (is_tcp && lane->index != UNWANTED && !is_in_order(lane, &segment)) {
            break;
        }
        number++;
        seconds = record.seconds;
        skip(&rest, record.size);
        if (lane->index == UNWANTED) {
            unwanted++;
            continue;
        }
        if (is_tcp) {
            if (segment.flags & ACK) {
                lane->acknowledged = segment.acknowledged;
                lane->ack_packet = number, lane->ack_offset = offset;
            }
            if (!length) {
                empty++;
                continue;
            }
            lane->next += (unsigned int)length;
            lane->size += (long long)length;
            lane->last_data = number;
        }
        int64_t entry[ARRAYS] = {position + (int64_t)filled, (int64_t)length, number, offset,
                                 record.time, lane->index};
        for (size_t array = 0; array < ARRAYS; array++) {
            arrays[array * room + count] = entry[array];
        }
        memcpy(payloads + filled, segment.payload.at, length);
        filled += length, count++;
    }

    if (!PyErr_Occurred()) {
        Py_ssize_t used = (Py_ssize_t)(count * sizeof(int64_t));
#define ARRAY(n) (const char *)(arrays + (n) * room), used
        result = number == first
                     ? Py_NewRef(Py_None)
                     : Py_BuildValue("nLLLLNy#y#y#y#y#y#y#", size - (Py_ssize_t)rest.size, number,
                                     seconds, unwanted, empty, loans_of(lanes), payloads,
                                     (Py_ssize_t)filled, ARRAY(0), ARRAY(1), ARRAY(2), ARRAY(3),
                                     ARRAY(4), ARRAY(5));
    }
    for (int index = 0; index < lanes->count; index++) {
        Py_DECREF(lanes->lanes[index].flow);
    }
    PyMem_Free(lanes);
    return result;
}

static PyMethodDef methods[] = {{"scan", scan, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_scan", NULL, -1, methods};

PyMODINIT_FUNC
PyInit__scan(void)
{
    return PyModule_Create(&definition);
}
