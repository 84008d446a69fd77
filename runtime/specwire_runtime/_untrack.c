/* Python cannot take an object out of the garbage collector's sight. See feed/_unseen.py. */

#include <Python.h>

static PyObject *
untrack(PyObject *module, PyObject *object)
{
    if (PyObject_GC_IsTracked(object)) {
        PyObject_GC_UnTrack(object);
    }
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {{"untrack", untrack, METH_O, NULL}, {NULL, NULL, 0, NULL}};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_untrack", NULL, -1, methods};

PyMODINIT_FUNC
PyInit__untrack(void)
{
    return PyModule_Create(&definition);
}
