/* A stand-in for the exchange's mtesrl library, version 4.3, written from its API guide.
 *
 * It owns what the real one owns: the memory that callers are lent, and the rule of one call at a
 * time on a connection. The Python simulator decides everything else. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "channel.h"

enum { OK = 0, SRVUNAVAIL = -2, INVALIDCONNECT = -4, NOTCONNECTED = -5, TSMR = -8 };
enum { BADPTR = -17, THREAD_ERROR = -33 };
enum { TEXT_SIZE = 256, CONNECTIONS = 256, STALE = 0xDD };

typedef struct {
    int32_t length;
    char data[1];
} message;

typedef struct {
    char *name, *value;
} parameter;

typedef struct {
    int32_t code, number;
    char *text;
    int32_t count;
    parameter *parameters;
} reply;

typedef struct {
    uint32_t count;
    reply *replies;
} result;

typedef struct {
    int32_t table;
    char *name, *params;
} snapshot_table;

typedef struct {
    int32_t size;
    uint32_t counters[9];
    char server[64];
    uint32_t colocation[3];
} statistics;

#define AT(type, member, offset) _Static_assert(offsetof(type, member) == offset, #member)
#define SIZE(type, size) _Static_assert(sizeof(type) == size, #type)
AT(message, data, 4);
SIZE(message, 8);
AT(statistics, server, 40);
SIZE(statistics, 116);
#if UINTPTR_MAX > UINT32_MAX
AT(result, replies, 8);
SIZE(result, 16);
AT(reply, number, 4);
AT(reply, text, 8);
AT(reply, count, 16);
AT(reply, parameters, 24);
SIZE(reply, 32);
AT(parameter, value, 8);
SIZE(parameter, 16);
AT(snapshot_table, name, 8);
AT(snapshot_table, params, 16);
SIZE(snapshot_table, 24);
#endif

/* An answer whose strings a caller points into, and the array that holds those pointers. */
typedef struct {
    standin_answer answer;
    void *array;
} loan;

typedef struct {
    int busy;
    message *buffer;
    size_t room;
    loan replies, snapshot, tables, server;
} connection;

static connection connections[CONNECTIONS];
static _Thread_local loan logon;

static void recall(loan *lent) {
    if (lent->answer.data) memset(lent->answer.data, STALE, lent->answer.size);
    standin_free(&lent->answer);
    free(lent->array);
    lent->array = NULL;
}

static void free_buffer(connection *own) {
    free(own->buffer);
    own->buffer = NULL;
    own->room = 0;
}

/* The simulator hears of a call that is refused here too, since it judges the caller. */
static int32_t refuse(const char *function, int32_t c, int32_t code) {
    standin_answer answer;
    standin_ask(&answer, "refused", "isi", c, function, code);
    standin_free(&answer);
    return code;
}

static int32_t enter(const char *function, int32_t c, int pointers) {
    if (c < 0 || c >= CONNECTIONS) return refuse(function, c, INVALIDCONNECT);
    if (!pointers) return refuse(function, c, BADPTR);
    if (__atomic_exchange_n(&connections[c].busy, 1, __ATOMIC_ACQUIRE))
        return refuse(function, c, THREAD_ERROR);
    return OK;
}

static int32_t leave(int32_t c, standin_answer *answer, int32_t code) {
    standin_free(answer);
    __atomic_store_n(&connections[c].busy, 0, __ATOMIC_RELEASE);
    return code;
}

/* Begins a function of the connection `c`. It leaves `answer` and `code`, and must `leave`. */
#define ASK(pointers, kinds, ...)                                    \
    standin_answer answer;                                           \
    int32_t code = enter(__func__, c, pointers);                     \
    if (code) return code;                                           \
    code = standin_ask(&answer, __func__, "i" kinds, c, ##__VA_ARGS__) \
               ? (int32_t)standin_int(&answer)                       \
               : NOTCONNECTED

static void give_text(standin_answer *answer, char *text) {
    const char *words = standin_bytes(answer, NULL);
    snprintf(text, TEXT_SIZE, "%s", words ? words : "The simulator is not running");
}

/* Every message of a connection is in one buffer, which only grows. */
static int32_t give_message(int32_t c, standin_answer *answer, int32_t code, message **out) {
    connection *own = &connections[c];
    size_t size;
    const char *data = standin_bytes(answer, &size);
    if (code >= 0 || code == TSMR) {
        if (own->buffer) memset(own->buffer, STALE, 4 + (size_t)own->buffer->length);
        if (own->room < size + sizeof(message)) {
            free_buffer(own);
            own->buffer = standin_alloc(own->room = size + sizeof(message));
        }
        own->buffer->length = (int32_t)size;
        if (size) memcpy((char *)own->buffer + 4, data, size);
        *out = own->buffer;
    }
    return leave(c, answer, code);
}

static standin_answer *lend(loan *lent, standin_answer *answer) {
    recall(lent);
    lent->answer = *answer;
    *answer = (standin_answer){0};
    return &lent->answer;
}

static void give_bytes(loan *lent, standin_answer *answer, char **data, int32_t *length) {
    size_t size;
    *data = standin_bytes(lend(lent, answer), &size);
    *length = (int32_t)size;
}

static void give_replies(loan *lent, standin_answer *answer, result *out) {
    standin_answer *from = lend(lent, answer);
    standin_bytes(from, NULL); /* The text for callers that take only one. */
    size_t count = (size_t)standin_int(from), total = (size_t)standin_int(from);
    reply *replies = lent->array = standin_alloc(count * sizeof(reply) + total * sizeof(parameter));
    parameter *next = (parameter *)(replies + count);
    for (reply *each = replies; each < replies + count; each++) {
        each->code = (int32_t)standin_int(from);
        each->number = (int32_t)standin_int(from);
        each->text = standin_bytes(from, NULL);
        each->count = (int32_t)standin_int(from);
        each->parameters = each->count ? next : NULL;
        for (int32_t left = each->count; left; left--, next++) {
            next->name = standin_bytes(from, NULL);
            next->value = standin_bytes(from, NULL);
        }
    }
    *out = (result){(uint32_t)count, count ? replies : NULL};
}

static int32_t ask_to_connect(standin_answer *answer, const char *function, const char *params) {
    if (!standin_ask(answer, function, "si", params, CONNECTIONS)) return SRVUNAVAIL;
    return (int32_t)standin_int(answer);
}

STANDIN_EXPORT int32_t MTEConnect(const char *params, char *text) {
    standin_answer answer;
    if (!params || !text) return refuse(__func__, -1, BADPTR);
    int32_t code = ask_to_connect(&answer, __func__, params);
    give_text(&answer, text);
    standin_free(&answer);
    return code;
}

STANDIN_EXPORT int32_t MTEConnectEx(const char *params, result *out) {
    standin_answer answer;
    if (!params || !out) return refuse(__func__, -1, BADPTR);
    int32_t code = ask_to_connect(&answer, __func__, params);
    give_replies(&logon, &answer, out);
    return code;
}

STANDIN_EXPORT int32_t MTEDisconnect(int32_t c) {
    ASK(1, "");
    if (code == OK) {
        connection *own = &connections[c];
        free_buffer(own);
        recall(&own->replies);
        recall(&own->snapshot);
        recall(&own->tables);
        recall(&own->server);
    }
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEConnectionStatus(int32_t c) {
    ASK(1, "");
    return leave(c, &answer, code == NOTCONNECTED ? SRVUNAVAIL : code);
}

STANDIN_EXPORT int32_t MTEFreeBuffer(int32_t c) {
    ASK(1, "");
    if (code == OK) free_buffer(&connections[c]);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEConnectionStats(int32_t c, statistics *out) {
    ASK(out && out->size >= 4, "");
    size_t size;
    const char *data = standin_bytes(&answer, &size);
    if (size > (size_t)out->size) size = (size_t)out->size;
    if (code == OK && size > 4) memcpy((char *)out + 4, data + 4, size - 4);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEGetServInfo(int32_t c, char **data, int32_t *length) {
    ASK(data && length, "");
    if (code == OK) give_bytes(&connections[c].server, &answer, data, length);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEStructureEx(int32_t c, int32_t version, message **out) {
    ASK(out != NULL, "i", version);
    return give_message(c, &answer, code, out);
}

STANDIN_EXPORT int32_t MTEStructure(int32_t c, message **out) {
    ASK(out != NULL, "i", 0);
    return give_message(c, &answer, code, out);
}

STANDIN_EXPORT int32_t MTEStructure2(int32_t c, message **out) {
    ASK(out != NULL, "i", 2);
    return give_message(c, &answer, code, out);
}

STANDIN_EXPORT int32_t MTEOpenTable(int32_t c, const char *name, const char *params,
                                    int32_t complete, message **out) {
    ASK(name && out, "ssi", name, params, complete);
    return give_message(c, &answer, code, out);
}

STANDIN_EXPORT int32_t MTEOpenTableAtSnapshot(int32_t c, const char *name, const char *params,
                                              const char *snapshot, int32_t length,
                                              message **out) {
    ASK(name && out && length >= 0, "ssb", name, params, snapshot, (size_t)length);
    return give_message(c, &answer, code, out);
}

STANDIN_EXPORT int32_t MTEAddTable(int32_t c, int32_t table, int32_t ref) {
    ASK(1, "ii", table, ref);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTERefresh(int32_t c, message **out) {
    ASK(out != NULL, "");
    return give_message(c, &answer, code, out);
}

STANDIN_EXPORT int32_t MTECloseTable(int32_t c, int32_t table) {
    ASK(1, "i", table);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEExecTrans(int32_t c, const char *name, const char *params, char *text) {
    ASK(name && text, "ss", name, params);
    give_text(&answer, text);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEExecTransIP(int32_t c, const char *name, const char *params, char *text,
                                      int32_t address) {
    ASK(name && text, "ssi", name, params, address);
    give_text(&answer, text);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEExecTransEx(int32_t c, const char *name, const char *params,
                                      int32_t address, result *out) {
    ASK(name && out, "ssi", name, params, address);
    give_replies(&connections[c].replies, &answer, out);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTESelectBoards(int32_t c, const char *boards, char *text) {
    ASK(boards && text, "s", boards);
    give_text(&answer, text);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEGetSnapshot(int32_t c, char **data, int32_t *length) {
    ASK(data && length, "");
    if (code == OK || code == TSMR) give_bytes(&connections[c].snapshot, &answer, data, length);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTESetSnapshot(int32_t c, const char *snapshot, int32_t length, char *text) {
    ASK(snapshot && text && length >= 0, "b", snapshot, (size_t)length);
    give_text(&answer, text);
    return leave(c, &answer, code);
}

STANDIN_EXPORT int32_t MTEGetTablesFromSnapshot(int32_t c, const char *snapshot, int32_t length,
                                                snapshot_table **out) {
    ASK(snapshot && out && length >= 0, "b", snapshot, (size_t)length);
    if (code >= 0) {
        loan *lent = &connections[c].tables;
        standin_answer *from = lend(lent, &answer);
        snapshot_table *tables = *out = lent->array = standin_alloc(code * sizeof(snapshot_table));
        for (snapshot_table *each = tables; each < tables + code; each++) {
            each->table = (int32_t)standin_int(from);
            each->name = standin_bytes(from, NULL);
            each->params = standin_bytes(from, NULL);
        }
    }
    return leave(c, &answer, code);
}

STANDIN_EXPORT const char *MTEErrorMsg(int32_t code) {
    static const char *const texts[] = {
        [0] = "No error",
        [1] = "The settings are wrong",
        [2] = "The server cannot be reached",
        [3] = "The log file cannot be made",
        [4] = "There is no such connection",
        [5] = "The connection was lost",
        [6] = "Writing to the server failed",
        [7] = "Reading from the server failed",
        [8] = "The trading system reported an error",
        [9] = "There is not enough memory",
        [10] = "Compression failed",
        [11] = "MTEAddTable must be followed by MTERefresh",
        [12] = "MTERefresh must follow MTEAddTable",
        [13] = "A fatal error",
        [14] = "There is no such open table",
        [15] = "The serial line is down",
        [16] = "An unexpected error",
        [17] = "A pointer is not valid",
        [18] = "The transaction was rejected",
        [19] = "The trading system is unavailable for now",
        [20] = "The server has a new session: connect again",
        [21] = "The server does not support this library",
        [30] = "The user or the password is wrong",
        [31] = "The line is too slow to connect",
        [32] = "Encryption or signing failed",
        [33] = "Another thread is using the connection",
        [34] = "This library lacks the function",
        [35] = "The connection's thread was terminated",
    };
    return code <= 0 && code >= -35 && texts[-code] ? texts[-code] : "An unknown error code";
}

STANDIN_EXPORT const char *MTEErrorMsgEx(int32_t code, const char *language) {
    (void)language;
    return MTEErrorMsg(code);
}

STANDIN_EXPORT const char *MTEGetVersion(void) { return "MTESrl library 4.3.0 (specwire stand-in)"; }
