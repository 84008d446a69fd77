/* What the stand-in's files share. */
#include <pthread.h>

#include "cgate.h"
#include "channel.h"

/* A connection, listener or publisher. The program holds only its number, dressed as a pointer,
 * so a stale one is refused and never followed. */
typedef struct object {
    struct object *next;
    void *handle;
    struct object *guard; /* Whose thread it must keep to: a listener's connection, or itself. */
    pthread_t thread;
    int inside;
    CG_LISTENER_CB callback;
    void *user;
    unsigned closings;
} object;

STANDIN_LOCAL extern int environment_open;
STANDIN_LOCAL object *find_object(const void *handle);

/* The description of the simulator's scheme with this number. It is never freed. */
STANDIN_LOCAL struct cg_scheme_desc_t *find_scheme(int64_t number);

/* Calls back with the message in the rest of an answer, and with each that follows it. */
STANDIN_LOCAL void deliver(standin_answer *answer);
