/* The C interface of Moscow Exchange's CGate library, as far as the stand-in has it.
 * It is written from published descriptions; a program is built with the exchange's own header. */
#ifndef STANDIN_CGATE_H
#define STANDIN_CGATE_H

#include <stddef.h>
#include <stdint.h>

enum {
    CG_ERR_OK,
    CG_ERR_INTERNAL = 0x20000,
    CG_ERR_INVALIDARGUMENT,
    CG_ERR_UNSUPPORTED,
    CG_ERR_TIMEOUT,
    CG_ERR_MORE,
    CG_ERR_INCORRECTSTATE,
    CG_ERR_DUPLICATEID,
    CG_ERR_BUFFERTOOSMALL,
    CG_ERR_OVERFLOW,
    CG_ERR_UNDERFLOW,
    CG_ERR_EOF
};
enum { CG_STATE_CLOSED, CG_STATE_ERROR, CG_STATE_OPENING, CG_STATE_ACTIVE };
enum { CG_KEY_INDEX, CG_KEY_ID, CG_KEY_NAME };
enum { CG_PUB_NEEDREPLY = 1 };
enum {
    CG_MSG_OPEN = 0x100,
    CG_MSG_CLOSE = 0x101,
    CG_MSG_DATA = 0x110,
    CG_MSG_STREAM_DATA = 0x120,
    CG_MSG_TN_BEGIN = 0x200,
    CG_MSG_TN_COMMIT = 0x210,
    CG_MSG_P2MQ_TIMEOUT = 0x1001,
    CG_MSG_P2REPL_LIFENUM = 0x1110,
    CG_MSG_P2REPL_CLEARDELETED = 0x1111,
    CG_MSG_P2REPL_ONLINE = 0x1112,
    CG_MSG_P2REPL_REPLSTATE = 0x1115
};

typedef uint32_t CG_RESULT;
typedef struct cg_conn_t cg_conn_t;
typedef struct cg_listener_t cg_listener_t;
typedef struct cg_publisher_t cg_publisher_t;

#define CG_MSG_HEAD   \
    uint32_t type;    \
    size_t data_size; \
    void *data;       \
    int64_t owner_id
#define CG_MSG_NAMED  \
    CG_MSG_HEAD;      \
    size_t msg_index; \
    uint32_t msg_id;  \
    const char *msg_name

struct cg_msg_t {
    CG_MSG_HEAD;
};

struct cg_msg_streamdata_t {
    CG_MSG_NAMED;
    int64_t rev;
    size_t num_nulls;
    uint8_t *nulls;
    uint64_t user_id;
};

struct cg_msg_data_t {
    CG_MSG_NAMED;
    union {
        uint32_t user_id;
        void *user_ptr;
    };
    const char *addr;
    struct cg_msg_data_t *ref_msg;
};

struct cg_time_t {
    uint16_t year;
    uint8_t month, day, hour, minute, second;
    uint16_t msec;
};

struct cg_value_pair_t {
    struct cg_value_pair_t *next;
    char *key, *value;
};

struct cg_field_desc_t {
    struct cg_field_desc_t *next;
    uint32_t id;
    char *name, *desc, *type;
    size_t size, offset;
    void *def_value;
    size_t num_values;
    void *values;
    struct cg_value_pair_t *hints;
    size_t max_count;
    struct cg_field_desc_t *count_field;
    struct cg_message_desc_t *type_msg;
};

struct cg_indexfield_desc_t {
    struct cg_indexfield_desc_t *next;
    struct cg_field_desc_t *field;
    uint32_t sort_order;
};

struct cg_index_desc_t {
    struct cg_index_desc_t *next;
    size_t num_fields;
    struct cg_indexfield_desc_t *fields;
    char *name, *desc;
    struct cg_value_pair_t *hints;
};

struct cg_message_desc_t {
    struct cg_message_desc_t *next;
    size_t size, num_fields;
    struct cg_field_desc_t *fields;
    uint32_t id;
    char *name, *desc;
    struct cg_value_pair_t *hints;
    size_t num_indices;
    struct cg_index_desc_t *indices;
    size_t align;
};

struct cg_scheme_desc_t {
    uint32_t scheme_type, features;
    size_t num_messages;
    struct cg_message_desc_t *messages;
    struct cg_value_pair_t *hints;
};

typedef CG_RESULT (*CG_LISTENER_CB)(cg_conn_t *, cg_listener_t *, struct cg_msg_t *, void *);

#pragma GCC visibility push(default)
CG_RESULT cg_env_open(const char *settings);
CG_RESULT cg_env_close(void);
CG_RESULT cg_env_getcomp_ver(const char *component, int *major, int *minor, int *patch);

CG_RESULT cg_conn_new(const char *url, cg_conn_t **made);
CG_RESULT cg_conn_open(cg_conn_t *conn, const char *settings);
CG_RESULT cg_conn_close(cg_conn_t *conn);
CG_RESULT cg_conn_destroy(cg_conn_t *conn);
CG_RESULT cg_conn_getstate(cg_conn_t *conn, uint32_t *state);
CG_RESULT cg_conn_process(cg_conn_t *conn, uint32_t milliseconds, void *reserved);

CG_RESULT cg_lsn_new(cg_conn_t *conn, const char *url, CG_LISTENER_CB callback, void *user,
                     cg_listener_t **made);
CG_RESULT cg_lsn_open(cg_listener_t *lsn, const char *settings);
CG_RESULT cg_lsn_close(cg_listener_t *lsn);
CG_RESULT cg_lsn_destroy(cg_listener_t *lsn);
CG_RESULT cg_lsn_getstate(cg_listener_t *lsn, uint32_t *state);
CG_RESULT cg_lsn_getscheme(cg_listener_t *lsn, struct cg_scheme_desc_t **scheme);

CG_RESULT cg_pub_new(cg_conn_t *conn, const char *url, cg_publisher_t **made);
CG_RESULT cg_pub_open(cg_publisher_t *pub, const char *settings);
CG_RESULT cg_pub_close(cg_publisher_t *pub);
CG_RESULT cg_pub_destroy(cg_publisher_t *pub);
CG_RESULT cg_pub_getstate(cg_publisher_t *pub, uint32_t *state);
CG_RESULT cg_pub_getscheme(cg_publisher_t *pub, struct cg_scheme_desc_t **scheme);
CG_RESULT cg_pub_msgnew(cg_publisher_t *pub, uint32_t kind, const void *key, struct cg_msg_t **made);
CG_RESULT cg_pub_post(cg_publisher_t *pub, struct cg_msg_t *message, uint32_t flags);
CG_RESULT cg_pub_msgfree(cg_publisher_t *pub, struct cg_msg_t *message);

#define CG_LOG_LEVELS(each) each(trace) each(debug) each(info) each(warning) each(error)
#define CG_LOG_DECLARE(level)                          \
    CG_RESULT cg_log_##level(const char *format, ...); \
    CG_RESULT cg_log_##level##str(const char *text);
CG_LOG_LEVELS(CG_LOG_DECLARE)

CG_RESULT cg_bcd_get(const void *decimal, int64_t *digits, int8_t *scale);
CG_RESULT cg_getstr(const char *type, const void *value, char *buffer, size_t *size);
CG_RESULT cg_msg_dump(struct cg_msg_t *message, struct cg_scheme_desc_t *scheme, char *buffer,
                      size_t *size);
const char *cg_err_getstr(CG_RESULT code);
#pragma GCC visibility pop

#endif
