/* Copies the plans that Python makes into structs. False or NULL comes with an exception. */
#pragma once

#include "cells.h"

typedef struct {
    const uint8_t *bytes;
    size_t size;
} Span;

static inline bool is_inside(Span span, const uint8_t *at, size_t size) {
    return span.size >= size && (uintptr_t)at - (uintptr_t)span.bytes <= span.size - size;
}

/* An attribute of a plan, and the struct's member of that name. A table of them ends with {0}. */
typedef struct Member {
    const char *name;
    size_t offset;
    enum { AN_INTEGER, A_WIDE, A_SPAN, A_CELL, AN_OBJECT, ONE, MANY } form;
    const struct Shape *shape;
} Member;

typedef struct Shape {
    size_t size;
    const Member *members;
    bool (*finish)(Owner *owner, void *loaded);
    void (*release)(void *loaded);
} Shape;

/* ONE is a pointer, NULL for None. MANY is this, with a pointer for each item of a tuple. */
#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        type **items;                                                                              \
        size_t count;                                                                              \
    }
#define MEMBER(type, name, form) {#name, offsetof(type, name), form, NULL}
#define NESTED(type, name, form, shape) {#name, offsetof(type, name), form, &shape}

void *load_plan(Owner *owner, PyObject *plan, const Shape *shape);
/* From None, an int, a float, bytes, or a mantissa and an exponent. Bytes are not copied. */
bool load_cell(PyObject *value, Cell *cell);
