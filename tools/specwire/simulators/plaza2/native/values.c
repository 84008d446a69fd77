/* The functions that read values. A program may call them for each row, so they stay in C. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "inside.h"

/* A decimal's digits, with no sign or point. Returns how many stand before the point. */
static int digits_of(const uint8_t *decimal, char *digits) {
    int scale = decimal[0], whole = decimal[1] > scale ? (decimal[1] - scale + 1) / 2 * 2 : 0;
    for (int place = 0; place < whole + scale; place++) {
        int pair = decimal[2 + place / 2] & 0x7f;
        digits[place] = '0' + (place % 2 ? pair % 10 : pair / 10);
    }
    digits[whole + scale] = 0;
    return whole;
}

CG_RESULT cg_bcd_get(const void *decimal, int64_t *number, int8_t *scale) {
    const uint8_t *bytes = decimal;
    char digits[260];
    uint64_t sum = 0;
    if (!environment_open) return CG_ERR_INCORRECTSTATE;
    if (!decimal || !number || !scale) return CG_ERR_INVALIDARGUMENT;
    digits_of(bytes, digits);
    int negative = digits[0] && bytes[2] & 0x80;
    for (char *digit = digits; *digit; digit++) {
        if (sum > ((uint64_t)INT64_MAX + negative - (*digit - '0')) / 10) return CG_ERR_OVERFLOW;
        sum = sum * 10 + (*digit - '0');
    }
    *number = (int64_t)(negative ? -sum : sum);
    *scale = bytes[0];
    return CG_ERR_OK;
}

static void print_decimal(FILE *out, const uint8_t *bytes) {
    char digits[260];
    int whole = digits_of(bytes, digits), zeros = strspn(digits, "0");
    if (digits[0] && (bytes[2] & 0x7f) >= 100) {
        fputs("NaN", out);
        return;
    }
    if (digits[0] && bytes[2] & 0x80) fputc('-', out);
    fprintf(out, "%.*s", zeros < whole ? whole - zeros : 1, zeros < whole ? digits + zeros : "0");
    if (bytes[0]) fprintf(out, ".%s", digits + whole);
}

static void print_hex(FILE *out, const uint8_t *bytes, size_t size) {
    while (size--) fprintf(out, "%02X", *bytes++);
}

static int print_value(FILE *out, const char *type, const void *value) {
    int size = type[0] ? atoi(type + 1) : 0, spare = 64 - 8 * size;
    union {
        uint64_t integer;
        double real;
        struct cg_time_t time;
    } as = {0};
    if ((type[0] == 'i' || type[0] == 'u') && (size == 1 || size == 2 || size == 4 || size == 8)) {
        memcpy(&as, value, size);
        if (type[0] == 'u') fprintf(out, "%" PRIu64, as.integer);
        if (type[0] == 'i') fprintf(out, "%" PRId64, (int64_t)(as.integer << spare) >> spare);
    } else if (type[0] == 'f') {
        memcpy(&as, value, sizeof as.real);
        fprintf(out, "%.17g", as.real);
    } else if (type[0] == 't') {
        memcpy(&as, value, sizeof as.time);
        fprintf(out, "%04d/%02d/%02d %02d:%02d:%02d.%03d", as.time.year, as.time.month, as.time.day,
                as.time.hour, as.time.minute, as.time.second, as.time.msec);
    } else if (type[0] == 'a' || (type[0] == 'c' && size > 0)) {
        fprintf(out, "%.*s", size > 0 ? size : 1, (const char *)value);
    } else if (type[0] == 'd' || type[0] == 's') {
        print_decimal(out, value);
    } else if (type[0] == 'b' && size > 0) {
        print_hex(out, value, size);
    } else {
        return 0;
    }
    return 1;
}

typedef struct {
    FILE *out;
    char *text;
    size_t length;
} page;

static CG_RESULT hand_over(page *made, CG_RESULT result, char *buffer, size_t *size) {
    fclose(made->out);
    if (result == CG_ERR_OK && (!buffer || *size <= made->length)) {
        *size = made->length + 1;
        result = CG_ERR_BUFFERTOOSMALL;
    } else if (result == CG_ERR_OK) {
        memcpy(buffer, made->text, (*size = made->length) + 1);
    }
    free(made->text);
    return result;
}

CG_RESULT cg_getstr(const char *type, const void *value, char *buffer, size_t *size) {
    page made;
    if (!environment_open) return CG_ERR_INCORRECTSTATE;
    if (!type || !value || !size) return CG_ERR_INVALIDARGUMENT;
    if (!(made.out = open_memstream(&made.text, &made.length))) return CG_ERR_INTERNAL;
    int known = print_value(made.out, type, value);
    return hand_over(&made, known ? CG_ERR_OK : CG_ERR_INVALIDARGUMENT, buffer, size);
}

CG_RESULT cg_msg_dump(struct cg_msg_t *message, struct cg_scheme_desc_t *scheme, char *buffer,
                      size_t *size) {
    struct cg_message_desc_t *table = NULL;
    page made;
    if (!message || !size) return CG_ERR_INVALIDARGUMENT;
    if (!(made.out = open_memstream(&made.text, &made.length))) return CG_ERR_INTERNAL;
    if (scheme && (message->type == CG_MSG_DATA || message->type == CG_MSG_STREAM_DATA)) {
        size_t index = ((struct cg_msg_data_t *)message)->msg_index;
        for (table = scheme->messages; table && index; index--) table = table->next;
    }
    if (table && table->size == message->data_size) {
        fprintf(made.out, "%s:", table->name);
        for (struct cg_field_desc_t *field = table->fields; field; field = field->next) {
            fprintf(made.out, " %s=", field->name);
            print_value(made.out, field->type, (char *)message->data + field->offset);
        }
    } else {
        fprintf(made.out, "0x%X: ", message->type);
        print_hex(made.out, message->data, message->data_size);
    }
    return hand_over(&made, CG_ERR_OK, buffer, size);
}

const char *cg_err_getstr(CG_RESULT code) {
    static const char *const names[] = {
        "CG:INTERNAL",       "CG:INVALIDARGUMENT", "CG:UNSUPPORTED",    "CG:TIMEOUT",  "CG:MORE",
        "CG:INCORRECTSTATE", "CG:DUPLICATEID",     "CG:BUFFERTOOSMALL", "CG:OVERFLOW", "CG:UNDERFLOW",
        "CG:EOF"};
    if (code >= CG_ERR_INTERNAL && code <= CG_ERR_EOF) return names[code - CG_ERR_INTERNAL];
    return code ? "CG:UNKNOWN" : "CG:OK";
}

/* The release whose observed behaviour the stand-in follows. */
CG_RESULT cg_env_getcomp_ver(const char *component, int *major, int *minor, int *patch) {
    if (!component || !major || !minor || !patch) return CG_ERR_INVALIDARGUMENT;
    *major = 6, *minor = 102, *patch = 0;
    return CG_ERR_OK;
}
