#include <string.h>

#include "channel.h"

STANDIN_EXPORT int echo(const char *text, int number, char *out) {
    standin_answer answer;
    size_t size;
    if (!standin_ask(&answer, "echo", "si", text, number)) return -1;
    int result = standin_int(&answer);
    const char *data = standin_bytes(&answer, &size);
    if (data) memcpy(out, data, size + 1);
    standin_free(&answer);
    return result;
}

STANDIN_EXPORT int rest(int64_t seconds) {
    standin_answer answer;
    if (!standin_ask(&answer, "rest", "l", seconds)) return -1;
    int result = standin_int(&answer);
    standin_free(&answer);
    return result;
}
