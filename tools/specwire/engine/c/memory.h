/* Growing buffers, a table of remembered keys, and the owner that frees them. */
#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

typedef __int128 wide;

typedef struct Owned Owned;
typedef struct {
    Owned *last;
    PyObject *kept; /* A list of the objects whose bytes the plans point at. */
} Owner;

/* Zeroed memory that lasts as long as its owner, who then calls `release`, if any, on it. */
void *own(Owner *owner, size_t count, size_t size, void (*release)(void *));
void disown(Owner *owner);

/* Bytes of output that are written and not yet taken, and how many may be. */
typedef struct {
    size_t size, room;
} Gauge;

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
    /* With `allocate`, the memory is that of a Python object, which is handed over uncopied. */
    PyObject *allocate, *holder;
    const Gauge *gauge; /* Of the output that a holder is a part of. */
    size_t expected;
} Buffer;

bool buffer_grow(Buffer *buffer, size_t more);
/* Its content: as bytes, or a slice of its holder, or None if it has none. It is left empty. */
PyObject *buffer_take(Buffer *buffer);
void buffer_free(Buffer *buffer);

/* Makes room for `more` bytes after its content. */
static inline bool reserve(Buffer *buffer, size_t more) {
    return buffer->capacity - buffer->size > more || buffer_grow(buffer, more);
}

/* As memcpy, and quicker for the few bytes that most values have. */
static inline void copy_bytes(uint8_t *to, const uint8_t *from, size_t size) {
    if (size > 16) {
        memcpy(to, from, size);
    } else if (size >= 8) {
        memcpy(to, from, 8);
        memcpy(to + size - 8, from + size - 8, 8);
    } else if (size >= 4) {
        memcpy(to, from, 4);
        memcpy(to + size - 4, from + size - 4, 4);
    } else if (size) {
        to[0] = from[0], to[size / 2] = from[size / 2], to[size - 1] = from[size - 1];
    }
}

/* Eight bytes, the first one lowest. */
static inline uint64_t little_word(const uint8_t *at) {
    uint64_t word;
    memcpy(&word, at, 8);
    return PY_BIG_ENDIAN ? __builtin_bswap64(word) : word;
}

static inline bool append(Buffer *buffer, const void *bytes, size_t size) {
    if (!reserve(buffer, size)) return false;
    copy_bytes(buffer->bytes + buffer->size, bytes, size);
    buffer->size += size;
    return true;
}

typedef struct {
    uint64_t digest; /* A key of up to 8 bytes is its own digest. */
    size_t size, at; /* Where a longer one lies in `keys`. */
    size_t value;    /* 0 in an empty place. */
} Note;

typedef struct {
    Note *notes;
    size_t mask, count;
    Buffer keys;
} Memo;

static inline uint64_t digest_of(const uint8_t *key, size_t size) {
    uint64_t digest = 0;
    if (size == 8) {
        memcpy(&digest, key, 8);
    } else {
        for (size_t at = 0; at < size; at++) digest = digest * (size < 8 ? 256 : 1000003) + key[at];
    }
    return digest;
}

static inline size_t place_of(uint64_t digest) { return digest * 0x9E3779B97F4A7C15u >> 40; }

/* The value that was noted for this key, or 0. */
static inline size_t memo_find(const Memo *memo, const void *key, size_t size) {
    if (!memo->notes) return 0;
    uint64_t digest = digest_of(key, size);
    for (size_t at = place_of(digest);; at++) {
        const Note *note = &memo->notes[at & memo->mask];
        if (!note->value) return 0;
        if (note->digest == digest && note->size == size &&
            (size <= 8 || !memcmp(memo->keys.bytes + note->at, key, size)))
            return note->value;
    }
}

bool memo_add(Memo *memo, const void *key, size_t size, size_t value);
void memo_clear(Memo *memo);
