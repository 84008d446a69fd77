/* A listener's callback that copies rows aside without Python, and a loop that feeds it.
 *
 * A Python callback takes the GIL for each row, and waits up to 5 ms for it whenever another
 * thread is busy. cgate.py calls these two through cffi, and does the same by itself where this
 * file was not compiled. interface.py describes the entries that they write.
 */
#include <Python.h>
#include <stdint.h>
#include <string.h>

enum { STREAM_DATA = 0x120, TN_BEGIN = 0x200, TN_COMMIT = 0x210 };
enum { BEGIN = 0xFFFE, COMMIT = 0xFFFF };

struct message {
    uint32_t type;
    size_t data_size;
    const char *data;
    int64_t owner_id;
    size_t msg_index;
    uint32_t msg_id;
    const char *msg_name;
    int64_t rev;
    size_t num_nulls;
    const uint8_t *nulls;
};

struct sink {
    char *data;
    size_t used, size;
    size_t *taken; /* By all listeners of the connection. */
    uint32_t (*forward)(void *, void *, const struct message *, void *);
};

struct head {
    uint16_t index, nulls;
    uint32_t size;
};

/* Whatever is no row, or finds no room, goes to Python. */
static uint32_t
collect(void *connection, void *listener, const struct message *message, struct sink *sink)
{
    struct head head = {message->type == TN_BEGIN ? BEGIN : COMMIT, 0, 0};
    int fits = message->type == TN_BEGIN || message->type == TN_COMMIT;
    if (message->type == STREAM_DATA && message->msg_index < BEGIN &&
        (message->data_size | message->num_nulls) <= UINT16_MAX) {
        fits = 1;
        head.index = (uint16_t)message->msg_index;
        head.size = (uint32_t)message->data_size;
        if (message->nulls && memchr(message->nulls, 1, message->num_nulls)) {
            head.nulls = (uint16_t)message->num_nulls;
        }
    }
    size_t size = sizeof head + head.size + head.nulls;
    *sink->taken += size;
    if (!fits || size > sink->size - sink->used) {
        return sink->forward(connection, listener, message, sink);
    }
    char *at = sink->data + sink->used;
    memcpy(at, &head, sizeof head);
    if (head.size) {
        memcpy(at + sizeof head, message->data, head.size);
    }
    if (head.nulls) {
        memcpy(at + sizeof head + head.size, message->nulls, head.nulls);
    }
    sink->used += size;
    return 0;
}

/* Calls cg_conn_process until it has nothing, or `limit` bytes have come. Each call counts too. */
static uint32_t
drain(uint32_t (*process)(void *, uint32_t, void *), void *connection, size_t *taken, size_t limit)
{
    uint32_t result = 0;
    for (*taken = 0; result == 0 && *taken < limit; *taken += 64) {
        result = process(connection, 0, NULL);
    }
    return result;
}

static PyObject *
addresses(PyObject *module, PyObject *unused)
{
    return Py_BuildValue("KK", (unsigned long long)(uintptr_t)collect,
                         (unsigned long long)(uintptr_t)drain);
}

static PyMethodDef methods[] = {{"addresses", addresses, METH_NOARGS, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_collect", NULL, -1, methods};

PyMODINIT_FUNC
PyInit__collect(void)
{
    return PyModule_Create(&definition);
}
