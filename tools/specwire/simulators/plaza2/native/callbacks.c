/* Scheme descriptions and callbacks, from the values that messages.py makes. */
#include <stdlib.h>
#include <string.h>

#include "inside.h"

typedef struct known {
    struct known *next;
    int64_t number;
    struct cg_scheme_desc_t scheme;
} known;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static known *schemes;

static void read_table(standin_answer *answer, struct cg_message_desc_t *table) {
    static struct cg_value_pair_t unique = {NULL, "unique", "true"};
    table->name = standin_bytes(answer, NULL);
    table->id = standin_int(answer);
    table->size = standin_int(answer);
    table->align = 4;
    struct cg_value_pair_t **hint = &table->hints;
    for (int64_t left = standin_int(answer); left; left--, hint = &(*hint)->next) {
        *hint = standin_alloc(sizeof **hint);
        (*hint)->key = standin_bytes(answer, NULL);
        (*hint)->value = standin_bytes(answer, NULL);
    }
    struct cg_field_desc_t **place = &table->fields;
    for (size_t left = table->num_fields = standin_int(answer); left; left--) {
        struct cg_field_desc_t *field = *place = standin_alloc(sizeof *field);
        place = &field->next;
        field->name = standin_bytes(answer, NULL);
        field->type = standin_bytes(answer, NULL);
        field->size = standin_int(answer);
        field->offset = standin_int(answer);
        field->def_value = standin_bytes(answer, NULL);
        field->max_count = 1;
        if (strcmp(field->name, "replID") == 0) {
            struct cg_indexfield_desc_t *key = standin_alloc(sizeof *key);
            key->field = field;
            table->indices = standin_alloc(sizeof *table->indices);
            *table->indices = (struct cg_index_desc_t){NULL, 1, key, "ID", NULL, &unique};
            table->num_indices = 1;
        }
    }
}

struct cg_scheme_desc_t *find_scheme(int64_t number) {
    standin_answer answer;
    pthread_mutex_lock(&lock);
    known *found = schemes;
    while (found && found->number != number) found = found->next;
    if (!found && standin_ask(&answer, "describe", "l", number)) {
        /* The description points into the answer, so that is kept too. */
        size_t count = standin_int(&answer);
        struct cg_message_desc_t *tables = standin_alloc(count * sizeof *tables);
        for (size_t index = 0; index < count; index++) {
            read_table(&answer, &tables[index]);
            if (index) tables[index - 1].next = &tables[index];
        }
        found = standin_alloc(sizeof *found);
        *found = (known){schemes, number, {1, 0, count, count ? tables : NULL, NULL}};
        schemes = found;
    }
    pthread_mutex_unlock(&lock);
    return found ? &found->scheme : NULL;
}

static CG_RESULT call(object *listener, void *message) {
    standin_depth++;
    CG_RESULT result =
        listener->callback(listener->guard->handle, listener->handle, message, listener->user);
    standin_depth--;
    return result;
}

static struct cg_message_desc_t *read_place(standin_answer *answer, size_t *index) {
    struct cg_scheme_desc_t *scheme = find_scheme(standin_int(answer));
    *index = standin_int(answer);
    return scheme ? &scheme->messages[*index] : NULL;
}

static void stamp(char *record, int64_t offset, int64_t value) {
    if (offset >= 0) memcpy(record + offset, &value, 8);
}

/* Every row lies in the same memory, so a program that keeps the pointer reads the wrong row. */
static CG_RESULT call_with_rows(object *listener, standin_answer *answer) {
    size_t index, length, fields;
    struct cg_message_desc_t *table = read_place(answer, &index);
    if (!table) return CG_ERR_INTERNAL;
    int64_t id_at = standin_int(answer), rev_at = standin_int(answer);
    char *record = standin_alloc(table->size);
    unsigned closings = listener->closings;
    CG_RESULT result = CG_ERR_OK;
    while (standin_more(answer)) {
        const char *patterns = standin_bytes(answer, &length);
        uint8_t *nulls = (uint8_t *)standin_bytes(answer, &fields);
        int64_t id = standin_int(answer), rev = standin_int(answer), order_at = standin_int(answer);
        int64_t order = standin_int(answer), row = standin_int(answer), stop = standin_int(answer);
        for (; row < stop && !result && listener->closings == closings; row++) {
            memcpy(record, patterns + row * table->size % length, table->size);
            stamp(record, id_at, id + row);
            stamp(record, rev_at, rev + row);
            stamp(record, order_at, order + row / 2);
            struct cg_msg_streamdata_t message = {
                .type = CG_MSG_STREAM_DATA, .data_size = table->size, .data = record,
                .msg_index = index, .msg_name = table->name, .rev = rev + row,
                .num_nulls = fields, .nulls = nulls};
            result = call(listener, &message);
        }
    }
    free(record);
    return result;
}

static CG_RESULT call_with_message(object *listener, uint32_t type, standin_answer *answer) {
    struct cg_msg_data_t message = {.type = type};
    message.data = standin_bytes(answer, &message.data_size);
    message.user_ptr = (void *)(intptr_t)standin_int(answer);
    if (type == CG_MSG_DATA) {
        struct cg_message_desc_t *table = read_place(answer, &message.msg_index);
        if (!table) return CG_ERR_INTERNAL;
        message.msg_id = table->id;
        message.msg_name = table->name;
        message.addr = "FORTS_SRV";
    }
    if (type == CG_MSG_CLOSE) listener->closings++;
    return call(listener, &message);
}

void deliver(standin_answer *answer) {
    while (standin_more(answer)) {
        void *handle = (void *)(intptr_t)standin_int(answer);
        uint32_t type = standin_int(answer);
        object *listener = find_object(handle);
        CG_RESULT result = !listener                    ? CG_ERR_INTERNAL
                           : type == CG_MSG_STREAM_DATA ? call_with_rows(listener, answer)
                                                        : call_with_message(listener, type, answer);
        standin_free(answer);
        standin_ask(answer, "callback", "pil", handle, type, (int64_t)result);
        standin_int(answer);
    }
    standin_free(answer);
}
