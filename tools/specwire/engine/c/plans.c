#include "plans.h"

bool load_cell(PyObject *value, Cell *cell) {
    *cell = (Cell){.state = value == Py_None ? ABSENT : PRESENT};
    if (PyBytes_Check(value)) {
        *cell = text_cell((uint8_t *)PyBytes_AS_STRING(value), PyBytes_GET_SIZE(value));
    } else if (PyFloat_Check(value)) {
        cell->real = PyFloat_AS_DOUBLE(value);
    } else if (PyTuple_Check(value)) {
        long long mantissa;
        if (!PyArg_ParseTuple(value, "Li", &mantissa, &cell->extra)) return false;
        cell->number = mantissa;
    } else if (value != Py_None) {
        cell->number = (int64_t)PyLong_AsUnsignedLongLongMask(value);
    }
    return !PyErr_Occurred();
}

static bool load_many(Owner *owner, PyObject *tuple, const Shape *shape, void *to) {
    Py_ssize_t count = PyTuple_Size(tuple);
    LIST_OF(void) list = {count < 0 ? NULL : own(owner, count, sizeof(void *), NULL), count};
    if (!list.items) return false;
    for (Py_ssize_t at = 0; at < count; at++) {
        PyObject *item = PyTuple_GET_ITEM(tuple, at);
        if (item != Py_None && !(list.items[at] = load_plan(owner, item, shape))) return false;
    }
    memcpy(to, &list, sizeof list);
    return true;
}

static bool load_member(Owner *owner, PyObject *value, const Member *member, void *to) {
    int overflow;
    switch (member->form) {
    case AN_INTEGER:
        *(int64_t *)to = PyLong_AsLongLong(value);
        break;
    case A_WIDE:
        *(wide *)to = PyLong_AsLongLongAndOverflow(value, &overflow);
        if (overflow) *(wide *)to = PyLong_AsUnsignedLongLong(value);
        break;
    case A_SPAN:
        *(Span *)to = (Span){(uint8_t *)PyBytes_AsString(value), PyBytes_Size(value)};
        break;
    case A_CELL:
        return load_cell(value, to);
    case AN_OBJECT:
        *(PyObject **)to = value;
        break;
    case ONE:
        if (value != Py_None) *(void **)to = load_plan(owner, value, member->shape);
        break;
    case MANY:
        return load_many(owner, value, member->shape, to);
    }
    return !PyErr_Occurred();
}

/* Plans are named tuples, so keeping one keeps all that its struct points at. */
void *load_plan(Owner *owner, PyObject *plan, const Shape *shape) {
    char *loaded = own(owner, 1, shape->size, shape->release);
    if (!loaded || PyList_Append(owner->kept, plan) < 0) return NULL;
    for (const Member *member = shape->members; member->name; member++) {
        PyObject *value = PyObject_GetAttrString(plan, member->name);
        bool done = value && load_member(owner, value, member, loaded + member->offset);
        Py_XDECREF(value);
        if (!done) return NULL;
    }
    return !shape->finish || shape->finish(owner, loaded) ? loaded : NULL;
}
