"""The part of CGate's C interface that the client uses.

The structures follow the headers of CGate 5, where the manual's listings differ from them. Each
stops at the last member that is read, since later releases disagree about the rest.
"""

import re
from enum import IntEnum
from typing import Final

DECLARATIONS: Final = """
struct stream_data {
    uint32_t type; size_t data_size; char *data; int64_t owner_id;
    size_t msg_index; uint32_t msg_id; char *msg_name; int64_t rev; size_t num_nulls; char *nulls;
};
struct command {
    uint32_t type; size_t data_size; char *data; int64_t owner_id;
    size_t msg_index; uint32_t msg_id; char *msg_name; uint32_t user_id;
};
struct field {
    struct field *next; uint32_t id; char *name; char *desc; char *type; size_t size; size_t offset;
};
struct table {
    struct table *next; size_t size; size_t num_fields; struct field *fields;
    uint32_t id; char *name;
};
struct scheme { uint32_t type; uint32_t features; size_t num_messages; struct table *messages; };

typedef uint32_t (*callback)(void *, void *, struct stream_data *, void *);
uint32_t cg_env_open(const char *);
uint32_t cg_env_close(void);
uint32_t cg_conn_new(const char *, void **);
uint32_t cg_conn_process(void *, uint32_t, void *);
uint32_t cg_lsn_new(void *, const char *, callback, void *, void **);
uint32_t cg_lsn_getscheme(void *, struct scheme **);
uint32_t cg_pub_new(void *, const char *, void **);
uint32_t cg_pub_msgnew(void *, uint32_t, const char *, struct command **);
uint32_t cg_pub_post(void *, struct command *, uint32_t);
uint32_t cg_pub_msgfree(void *, struct command *);
const char *cg_err_getstr(uint32_t);

/* Those of _collect.c. */
struct sink { char *data; size_t used; size_t size; size_t *taken; callback forward; };
typedef uint32_t (*drain)(uint32_t (*)(void *, uint32_t, void *), void *, size_t *, size_t);
""" + "".join(
    f"uint32_t cg_{kind}_open(void *, const char *);\n"
    f"uint32_t cg_{kind}_getstate(void *, uint32_t *);\n"
    f"uint32_t cg_{kind}_close(void *);\n"
    f"uint32_t cg_{kind}_destroy(void *);\n"
    for kind in ("conn", "lsn", "pub")
)
FUNCTIONS: Final = re.findall(r"cg_\w+", DECLARATIONS)

INVALID_ARGUMENT: Final = 0x20001
TIMEOUT: Final = 0x20003
INCORRECT_STATE: Final = 0x20005
BY_NAME: Final = 2
CLOSE_REASONS: Final = {1: "by us", 2: "by an error", 3: "for good", 4: "after its snapshot"}


class Kind(IntEnum):
    """Of a message to a listener."""

    OPEN = 0x100
    CLOSE = 0x101
    DATA = 0x110
    STREAM_DATA = 0x120
    TN_BEGIN = 0x200
    TN_COMMIT = 0x210
    TIMEOUT = 0x1001
    LIFENUM = 0x1110
    CLEARDELETED = 0x1111
    ONLINE = 0x1112
    REPLSTATE = 0x1115
