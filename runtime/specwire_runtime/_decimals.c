/* Makes and reads small Decimals without the decimal module's arithmetic.
 *
 * Building a Decimal through Python costs more than the rest of a message, and
 * CPython has no C interface for it, so this file uses the object's layout.
 * The import fails, and the portable code in decimals.py serves instead, unless
 * the interpreter is one whose layout is known and the probes below confirm it.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>

#if PY_VERSION_HEX < 0x030E0000 && SIZEOF_VOID_P == 8 && !defined(Py_GIL_DISABLED) && \
    !defined(PYPY_VERSION)
#define KNOWN_LAYOUT 1
#else
#define KNOWN_LAYOUT 0
#endif

enum { NEGATIVE = 1, NOT_FINITE = 2 | 4 | 8, INLINE = 16 | 32, INLINE_WORDS = 4 };

typedef struct {
    PyObject_HEAD
    Py_hash_t hash;
    uint8_t flags;
    int64_t exponent, digits, used, allocated;
    uint64_t *words; /* Base 10**19. */
    uint64_t inline_words[INLINE_WORDS];
} Layout;

static PyTypeObject *decimal_type;
static uint64_t powers[20];

static PyObject *
make(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    int overflow;
    if (count != 2) {
        return PyErr_Format(PyExc_TypeError, "make() takes a mantissa and an exponent");
    }
    long long mantissa = PyLong_AsLongLongAndOverflow(args[0], &overflow);
    if (mantissa == -1 && PyErr_Occurred()) {
        return NULL;
    }
    long exponent = PyLong_AsLong(args[1]);
    if (exponent == -1 && PyErr_Occurred()) {
        return NULL;
    }
    if (overflow || exponent < -1000 || exponent > 1000) {
        PyObject *text = PyUnicode_FromFormat("%SE%ld", args[0], exponent);
        PyObject *value = text ? PyObject_CallOneArg((PyObject *)decimal_type, text) : NULL;
        Py_XDECREF(text);
        return value;
    }
    Layout *value = (Layout *)decimal_type->tp_alloc(decimal_type, 0);
    if (value == NULL) {
        return NULL;
    }
    uint64_t magnitude = mantissa < 0 ? 0 - (uint64_t)mantissa : (uint64_t)mantissa;
    int64_t digits = 1;
    while (magnitude >= powers[digits]) { /* 2**63 is below 10**19. */
        digits++;
    }
    value->hash = -1;
    value->flags = INLINE | (mantissa < 0 ? NEGATIVE : 0);
    value->exponent = exponent;
    value->digits = digits;
    value->used = 1;
    value->allocated = INLINE_WORDS;
    value->words = value->inline_words;
    value->inline_words[0] = magnitude;
    return (PyObject *)value;
}

static PyObject *
units(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    if (count != 2) {
        return PyErr_Format(PyExc_TypeError, "units() takes a value and an exponent");
    }
    long exponent = PyLong_AsLong(args[1]);
    if (exponent == -1 && PyErr_Occurred()) {
        return NULL;
    }
    Layout *value = (Layout *)args[0];
    if (!Py_IS_TYPE(args[0], decimal_type) || value->flags & NOT_FINITE ||
        exponent < -1000 || exponent > 1000) {
        Py_RETURN_NONE;
    }
    int64_t shift = value->exponent - exponent;
    if (shift < 0 || shift > 18 || value->digits + shift > 18) {
        Py_RETURN_NONE;
    }
    long long magnitude = (long long)(value->words[0] * powers[shift]);
    return PyLong_FromLongLong(value->flags & NEGATIVE ? -magnitude : magnitude);
}

/* Whether a Decimal that the module itself made has these contents where we expect them. */
static int
probe(const char *text, int flags, int64_t exponent, int64_t digits, uint64_t word)
{
    Layout *value = (Layout *)PyObject_CallFunction((PyObject *)decimal_type, "s", text);
    int same = value != NULL && value->hash == -1 && value->flags == (INLINE | flags) &&
               value->allocated == INLINE_WORDS && value->words == value->inline_words &&
               (flags & NOT_FINITE || (value->exponent == exponent && value->digits == digits &&
                                       value->used == 1 && value->inline_words[0] == word));
    Py_XDECREF(value);
    return same;
}

static PyMethodDef methods[] = {
    {"make", (PyCFunction)(void (*)(void))make, METH_FASTCALL, NULL},
    {"units", (PyCFunction)(void (*)(void))units, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_decimals", NULL, -1, methods};

PyMODINIT_FUNC
PyInit__decimals(void)
{
    powers[0] = 1;
    for (int i = 1; i < 20; i++) {
        powers[i] = powers[i - 1] * 10;
    }
    PyObject *source = PyImport_ImportModule("_decimal");
    PyObject *type = source ? PyObject_GetAttrString(source, "Decimal") : NULL;
    Py_XDECREF(source);
    if (type == NULL) {
        return NULL;
    }
    decimal_type = (PyTypeObject *)type;
    if (!KNOWN_LAYOUT || !PyType_Check(type) || decimal_type->tp_basicsize != sizeof(Layout) ||
        !probe("-9223372036854775808E-7", NEGATIVE, -7, 19, UINT64_C(9223372036854775808)) ||
        !probe("0E+3", 0, 3, 1, 0) || !probe("Inf", 2, 0, 0, 0) || !probe("NaN", 4, 0, 0, 0) ||
        !probe("sNaN", 8, 0, 0, 0)) {
        PyErr_SetString(PyExc_ImportError, "this Python's Decimal has another layout");
        return NULL;
    }
    return PyModule_Create(&definition);
}
