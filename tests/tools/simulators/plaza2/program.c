/* Reads the log of all orders until it is online, then places one order. */
#include <stdio.h>
#include <string.h>

#include "cgate.h"

static long rows;
static int online, answered;

static CG_RESULT take(cg_conn_t *conn, cg_listener_t *lsn, struct cg_msg_t *message, void *user) {
    struct cg_scheme_desc_t *scheme;
    char text[400];
    size_t size = sizeof text;
    if (message->type == CG_MSG_STREAM_DATA) ++*(long *)user;
    if (message->type == CG_MSG_P2REPL_ONLINE) online = printf("%ld rows\n", rows);
    if (message->type == CG_MSG_DATA) {
        if (cg_lsn_getscheme(lsn, &scheme) || cg_msg_dump(message, scheme, text, &size)) return 1;
        answered = printf("%s\n", text);
        return cg_log_info("user_id %d", ((struct cg_msg_data_t *)message)->user_id);
    }
    return CG_ERR_OK;
}

int main(int count, char **arguments) {
    cg_conn_t *conn;
    cg_listener_t *log, *replies;
    cg_publisher_t *pub;
    struct cg_msg_t *order;
    if (cg_env_open("key=1") || cg_conn_new(arguments[1], &conn) || cg_conn_open(conn, NULL) ||
        cg_lsn_new(conn, "p2repl://FORTS_ORDLOG_REPL;tables=orders_log", take, &rows, &log) ||
        cg_pub_new(conn, "p2mq://FORTS_SRV;category=FORTS_MSG;name=PUB", &pub) ||
        cg_lsn_new(conn, "p2mqreply://;ref=PUB", take, NULL, &replies) || cg_lsn_open(log, NULL) ||
        cg_pub_open(pub, NULL) || cg_lsn_open(replies, NULL))
        return 1;
    while (!online) cg_conn_process(conn, 100, NULL);
    if (cg_pub_msgnew(pub, CG_KEY_NAME, "AddOrder", &order) || order->data_size != 128) return 2;
    int *numbers = order->data;
    numbers[2] = 1001, numbers[4] = numbers[5] = numbers[6] = 1;
    strcpy((char *)order->data + 28, "89000");
    ((struct cg_msg_data_t *)order)->user_id = 7;
    if (cg_pub_post(pub, order, CG_PUB_NEEDREPLY) || cg_pub_msgfree(pub, order)) return 3;
    while (!answered) cg_conn_process(conn, 100, NULL);
    return cg_conn_close(conn) || cg_conn_destroy(conn) || cg_env_close();
}
