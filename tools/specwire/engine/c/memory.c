#include "memory.h"

struct Owned {
    Owned *before;
    void (*release)(void *);
    wide content[];
};

void *own(Owner *owner, size_t count, size_t size, void (*release)(void *)) {
    Owned *owned = count >> 32 ? NULL : calloc(1, sizeof(Owned) + count * size);
    if (!owned) return PyErr_NoMemory();
    *owned = (Owned){owner->last, release};
    owner->last = owned;
    return owned->content;
}

void disown(Owner *owner) {
    while (owner->last) {
        Owned *owned = owner->last;
        owner->last = owned->before;
        if (owned->release) owned->release(owned->content);
        free(owned);
    }
    Py_CLEAR(owner->kept);
}

/* A holder's memory stays in its place for as long as the holder lives. */
static bool grow_holder(Buffer *buffer, size_t capacity) {
    Py_buffer view;
    PyObject *holder = PyObject_CallFunction(buffer->allocate, "n", capacity);
    if (!holder || PyObject_GetBuffer(holder, &view, PyBUF_WRITABLE) < 0) {
        Py_XDECREF(holder);
        return false;
    }
    copy_bytes(view.buf, buffer->bytes, buffer->size);
    buffer->bytes = view.buf, buffer->capacity = view.len;
    PyBuffer_Release(&view);
    Py_XSETREF(buffer->holder, holder);
    return true;
}

/* A holder is copied when it grows, and the system clears all of it, used or not. So it grows in
 * long steps, but only as far as its share of a full output. */
static size_t holder_capacity(const Buffer *buffer, size_t needed) {
    if (needed < buffer->expected) return buffer->expected;
    double times = 1.1 * buffer->gauge->room / (buffer->gauge->size + 1);
    return needed * (times < 1.25 ? 1.25 : times > 16 ? 16 : times) + 64;
}

bool buffer_grow(Buffer *buffer, size_t more) {
    size_t needed = buffer->size + more, capacity = 2 * needed + 64;
    if (buffer->allocate) return grow_holder(buffer, holder_capacity(buffer, needed));
    uint8_t *bytes = realloc(buffer->bytes, capacity);
    if (!bytes) return PyErr_NoMemory();
    buffer->bytes = bytes, buffer->capacity = capacity;
    return true;
}

void buffer_free(Buffer *buffer) {
    if (!buffer->allocate) free(buffer->bytes);
    Py_CLEAR(buffer->holder);
    buffer->bytes = NULL, buffer->capacity = 0;
}

PyObject *buffer_take(Buffer *buffer) {
    size_t size = buffer->size;
    PyObject *content = !buffer->allocate ? PyBytes_FromStringAndSize((char *)buffer->bytes, size)
                        : buffer->holder  ? PySequence_GetSlice(buffer->holder, 0, size)
                                          : Py_NewRef(Py_None);
    /* Its own memory is kept for the next batch only while batches use much of it. */
    if (buffer->allocate || size < buffer->capacity / 8) buffer_free(buffer);
    buffer->size = 0, buffer->expected = size + size / 8;
    return content;
}

static void put(Memo *memo, Note note) {
    size_t at = place_of(note.digest);
    while (memo->notes[at & memo->mask].value) at++;
    memo->notes[at & memo->mask] = note;
}

bool memo_add(Memo *memo, const void *key, size_t size, size_t value) {
    if (4 * memo->count >= memo->mask) {
        size_t before = memo->notes ? memo->mask + 1 : 0, places = before ? 2 * before : 32;
        Note *old = memo->notes, *notes = calloc(places, sizeof(Note));
        if (!notes) return PyErr_NoMemory();
        memo->notes = notes, memo->mask = places - 1;
        for (size_t at = 0; at < before; at++)
            if (old[at].value) put(memo, old[at]);
        free(old);
    }
    Note note = {digest_of(key, size), size, memo->keys.size, value};
    if (size > 8 && !append(&memo->keys, key, size)) return false;
    put(memo, note);
    memo->count++;
    return true;
}

void memo_clear(Memo *memo) {
    free(memo->notes);
    free(memo->keys.bytes);
    *memo = (Memo){0};
}
