/* The functions that the simulator answers. cgate.py has their other halves. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "inside.h"

typedef struct command {
    struct cg_msg_data_t message;
    struct command *next;
} command;

int environment_open;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static object *objects;
static command *commands;

object *find_object(const void *handle) {
    pthread_mutex_lock(&lock);
    object *found = objects;
    while (found && found->handle != handle) found = found->next;
    pthread_mutex_unlock(&lock);
    return found;
}

static CG_RESULT result_of(standin_answer *answer) {
    return answer->data ? (CG_RESULT)standin_int(answer) : CG_ERR_INTERNAL;
}

static CG_RESULT finish(standin_answer *answer) {
    CG_RESULT result = result_of(answer);
    deliver(answer);
    return result;
}

/* Only C can see that two threads are in one object at once. Returns what `leave` takes. */
static object *enter(const char *function, const void *handle) {
    object *found = find_object(handle);
    if (!found) return NULL;
    object *guard = found->guard;
    pthread_mutex_lock(&lock);
    int clash = guard->inside && !pthread_equal(guard->thread, pthread_self());
    if (!clash) {
        guard->thread = pthread_self();
        guard->inside++;
    }
    pthread_mutex_unlock(&lock);
    if (!clash) return guard;
    standin_answer answer;
    standin_ask(&answer, "overlap", "ps", handle, function);
    standin_free(&answer);
    return NULL;
}

static CG_RESULT leave(object *guard, CG_RESULT result) {
    pthread_mutex_lock(&lock);
    if (guard) guard->inside--;
    pthread_mutex_unlock(&lock);
    return result;
}

/* The contents of the file in a URL's "|FILE|path|name", which only this process can find. */
static char *scheme_file(const char *url, size_t *size) {
    const char *start = url ? strstr(url, "|FILE|") : NULL;
    char path[4096], *data = NULL;
    *size = 0;
    if (!start) return NULL;
    snprintf(path, sizeof path, "%.*s", (int)strcspn(start + 6, "|;"), start + 6);
    FILE *file = fopen(path, "rb");
    if (file) {
        *size = fread(data = standin_alloc(1 << 22), 1, 1 << 22, file);
        fclose(file);
    }
    return data;
}

static CG_RESULT make(const char *function, void *conn, const char *url, CG_LISTENER_CB callback,
                      void *user, void *made) {
    standin_answer answer;
    size_t size;
    if (!made) return CG_ERR_INVALIDARGUMENT;
    char *file = scheme_file(url, &size);
    standin_ask(&answer, function, "psb", conn, url, file, size);
    free(file);
    CG_RESULT result = result_of(&answer);
    if (result == CG_ERR_OK) {
        object *fresh = standin_alloc(sizeof *fresh);
        fresh->handle = *(void **)made = (void *)(intptr_t)standin_int(&answer);
        fresh->guard = callback ? find_object(conn) : fresh;
        fresh->callback = callback;
        fresh->user = user;
        pthread_mutex_lock(&lock);
        fresh->next = objects;
        objects = fresh;
        pthread_mutex_unlock(&lock);
    }
    standin_free(&answer);
    return result;
}

static CG_RESULT open_object(const char *function, void *handle, const char *settings) {
    standin_answer answer;
    object *guard = enter(function, handle);
    standin_ask(&answer, function, "ps", handle, settings);
    return leave(guard, finish(&answer));
}

static CG_RESULT close_object(const char *function, void *handle) {
    standin_answer answer;
    object *guard = enter(function, handle);
    standin_ask(&answer, function, "p", handle);
    return leave(guard, finish(&answer));
}

/* The object leaves the list but is not freed: a thread that breaks the rules may be in it. */
static CG_RESULT destroy(const char *function, void *handle) {
    CG_RESULT result = close_object(function, handle);
    pthread_mutex_lock(&lock);
    object **place = &objects;
    while (*place && (*place)->handle != handle) place = &(*place)->next;
    if (*place && result == CG_ERR_OK) *place = (*place)->next;
    pthread_mutex_unlock(&lock);
    return result;
}

static CG_RESULT get(const char *function, void *handle, uint32_t *state,
                     struct cg_scheme_desc_t **scheme) {
    standin_answer answer;
    if (!state && !scheme) return CG_ERR_INVALIDARGUMENT;
    object *guard = enter(function, handle);
    standin_ask(&answer, function, "p", handle);
    CG_RESULT result = result_of(&answer);
    if (result == CG_ERR_OK && state) *state = (uint32_t)standin_int(&answer);
    if (result == CG_ERR_OK && scheme && !(*scheme = find_scheme(standin_int(&answer))))
        result = CG_ERR_INTERNAL;
    standin_free(&answer);
    return leave(guard, result);
}

static CG_RESULT with_text(const char *function, const char *text) {
    standin_answer answer;
    standin_ask(&answer, function, "s", text);
    return finish(&answer);
}

CG_RESULT cg_env_open(const char *settings) {
    CG_RESULT result = with_text(__func__, settings);
    if (result == CG_ERR_OK) environment_open = 1;
    return result;
}

CG_RESULT cg_env_close(void) {
    standin_answer answer;
    standin_ask(&answer, __func__, "");
    CG_RESULT result = finish(&answer);
    if (result == CG_ERR_OK) environment_open = 0;
    return result;
}

#define LOG(level)                                                                         \
    CG_RESULT cg_log_##level##str(const char *text) { return with_text(__func__, text); }  \
    CG_RESULT cg_log_##level(const char *format, ...) {                                    \
        char text[4096];                                                                   \
        va_list arguments;                                                                 \
        va_start(arguments, format);                                                       \
        if (format) vsnprintf(text, sizeof text, format, arguments);                       \
        va_end(arguments);                                                                 \
        return cg_log_##level##str(format ? text : NULL);                                  \
    }
CG_LOG_LEVELS(LOG)

#define LIFE(kind, type)                                                                   \
    CG_RESULT cg_##kind##_open(type *handle, const char *settings) {                       \
        return open_object(__func__, handle, settings);                                    \
    }                                                                                      \
    CG_RESULT cg_##kind##_close(type *handle) { return close_object(__func__, handle); }   \
    CG_RESULT cg_##kind##_destroy(type *handle) { return destroy(__func__, handle); }      \
    CG_RESULT cg_##kind##_getstate(type *handle, uint32_t *state) {                        \
        return get(__func__, handle, state, NULL);                                         \
    }
LIFE(conn, cg_conn_t)
LIFE(lsn, cg_listener_t)
LIFE(pub, cg_publisher_t)

CG_RESULT cg_conn_new(const char *url, cg_conn_t **made) {
    return make(__func__, NULL, url, NULL, NULL, made);
}

CG_RESULT cg_conn_process(cg_conn_t *conn, uint32_t milliseconds, void *reserved) {
    standin_answer answer;
    object *guard = enter(__func__, conn);
    standin_ask(&answer, __func__, "plp", conn, (int64_t)milliseconds, reserved);
    return leave(guard, finish(&answer));
}

CG_RESULT cg_lsn_new(cg_conn_t *conn, const char *url, CG_LISTENER_CB callback, void *user,
                     cg_listener_t **made) {
    if (!callback) return CG_ERR_INVALIDARGUMENT;
    object *guard = enter(__func__, conn);
    return leave(guard, make(__func__, conn, url, callback, user, made));
}

CG_RESULT cg_lsn_getscheme(cg_listener_t *lsn, struct cg_scheme_desc_t **scheme) {
    return get(__func__, lsn, NULL, scheme);
}

CG_RESULT cg_pub_new(cg_conn_t *conn, const char *url, cg_publisher_t **made) {
    return make(__func__, conn, url, NULL, NULL, made);
}

CG_RESULT cg_pub_getscheme(cg_publisher_t *pub, struct cg_scheme_desc_t **scheme) {
    return get(__func__, pub, NULL, scheme);
}

/* The record is all zeros. Whether the exchange's library fills in defaults is not known. */
CG_RESULT cg_pub_msgnew(cg_publisher_t *pub, uint32_t kind, const void *key, struct cg_msg_t **made) {
    standin_answer answer;
    if (!key || !made) return CG_ERR_INVALIDARGUMENT;
    object *guard = enter(__func__, pub);
    if (kind == CG_KEY_NAME)
        standin_ask(&answer, __func__, "pis", pub, kind, key);
    else
        standin_ask(&answer, __func__, "pil", pub, kind, (int64_t)*(const uint32_t *)key);
    CG_RESULT result = result_of(&answer);
    struct cg_scheme_desc_t *scheme = result ? NULL : find_scheme(standin_int(&answer));
    if (scheme) {
        size_t index = standin_int(&answer);
        struct cg_message_desc_t *table = &scheme->messages[index];
        command *fresh = standin_alloc(sizeof *fresh + table->size);
        fresh->message = (struct cg_msg_data_t){
            .type = CG_MSG_DATA, .data_size = table->size, .data = fresh + 1,
            .msg_index = index, .msg_id = table->id, .msg_name = table->name};
        *made = (struct cg_msg_t *)fresh;
        pthread_mutex_lock(&lock);
        fresh->next = commands;
        commands = fresh;
        pthread_mutex_unlock(&lock);
    } else if (!result) {
        result = CG_ERR_INTERNAL;
    }
    standin_free(&answer);
    return leave(guard, result);
}

static command *find_command(const void *message, int remove) {
    pthread_mutex_lock(&lock);
    command **place = &commands;
    while (*place && *place != message) place = &(*place)->next;
    command *found = *place;
    if (found && remove) *place = found->next;
    pthread_mutex_unlock(&lock);
    return found;
}

CG_RESULT cg_pub_post(cg_publisher_t *pub, struct cg_msg_t *message, uint32_t flags) {
    standin_answer answer;
    object *guard = enter(__func__, pub);
    command *found = find_command(message, 0);
    struct cg_msg_data_t sent = found ? found->message : (struct cg_msg_data_t){0};
    standin_ask(&answer, __func__, "pllbi", pub, (int64_t)sent.msg_index,
                (int64_t)(intptr_t)sent.user_ptr, sent.data, sent.data_size, flags);
    return leave(guard, finish(&answer));
}

CG_RESULT cg_pub_msgfree(cg_publisher_t *pub, struct cg_msg_t *message) {
    standin_answer answer;
    object *guard = enter(__func__, pub);
    command *found = find_command(message, 1);
    standin_ask(&answer, __func__, "pi", pub, found != NULL);
    free(found);
    return leave(guard, finish(&answer));
}
