#include "fix_log.h"

#define START "8=FIX"
#define MAX_VERSION 12

static const char *const SEPARATORS[] = {
    "\001",  "|",       "| ",           " | ",          "^A", "<SOH>", "[SOH]", "\\x01",
    "\\001", "\\u0001", "\xe2\x90\x81", "\xe2\x98\xba", "#001", ";", " ", NULL};

static inline bool starts(const uint8_t *at, const uint8_t *end, const void *prefix, size_t size) {
    return (size_t)(end - at) >= size && !memcmp(at, prefix, size);
}

static inline bool is_digit(uint8_t byte) { return (unsigned)(byte - '0') <= 9; }

/* What stands between BeginString and BodyLength. */
static bool find_separator(const uint8_t *start, const uint8_t *end, Span *separator) {
    const uint8_t *version = start + strlen(START), *at = version;
    while (at < end && (is_digit(*at) || *at == '.' || (*at >= 'A' && *at <= 'Z'))) at++;
    if (at == version || at - version > MAX_VERSION) return false;
    for (const char *const *each = SEPARATORS; *each; each++) {
        *separator = (Span){at, strlen(*each)};
        if (starts(at, end, *each, separator->size) && starts(at + separator->size, end, "9=", 2))
            return true;
    }
    return false;
}

/* Most logs put one byte for a SOH, so BodyLength tells the end. Each such byte is taken for a SOH:
 * if one was part of a value, no tag follows it, and the message is declined. */
static bool copy_plainly(Reader *reader, const uint8_t *start, Span separator, Span *text,
                         Span *frame) {
    const uint8_t *at = separator.bytes + strlen("|9="), mark = *separator.bytes;
    size_t size = 0;
    for (; at < reader->end && is_digit(*at) && size < MAX_MESSAGE; at++)
        size = size * 10 + (*at - '0');
    size += at - start + strlen("|10=000");
    uint8_t *restrict to =
        size <= (size_t)(reader->end - start) ? new_text(reader, size + 1) : NULL,
                      quotes = 0;
    if (!to) return false;
    for (size_t index = 0; index < size; index++)
        to[index] = start[index] == mark ? 1 : start[index];
    for (size_t index = 1; index < size - 3; index++)
        quotes |= (start[index] == '8') & (start[index + 1] == '=') & (start[index + 2] == 'F') &
                  (start[index + 3] == 'I');
    to[size] = 1;
    *text = (Span){start, size}, *frame = (Span){to, size + 1};
    return !quotes && start[size - strlen("|10=000")] == mark;
}

bool find_entry(Reader *reader, Span *text, Span *frame) {
    const uint8_t *start = memmem(reader->at, left(reader), START, strlen(START)),
                  *end = reader->end;
    Span separator;
    if (!start || !find_separator(start, end, &separator)) return false;
    if (separator.size == 1 && (*separator.bytes == 1 || *separator.bytes == '|'))
        return copy_plainly(reader, start, separator, text, frame);
    /* Room for the longest entry that is taken, and the SOH after it. */
    size_t room = reader->text_end - reader->text;
    if (room > MAX_MESSAGE) room = MAX_MESSAGE;
    if (!room) return false;
    if ((size_t)(end - start) >= room) end = start + room - 1;
    uint8_t *to = reader->text, mark = *separator.bytes;
    for (const uint8_t *at = start; at < end;) {
        if (*at != mark ||
            (separator.size > 1 && !starts(at, end, separator.bytes, separator.size))) {
            /* Another message's start: which of the two is whole is not plain. */
            if (*at == 'X' && at - start > 4 && !memcmp(at - 4, START, 4)) return false;
            *to++ = *at++;
            continue;
        }
        const uint8_t *tag = at + separator.size, *after = tag;
        while (after < end && is_digit(*after)) after++;
        if (after == tag || after == end || *after != '=') {
            *to++ = *at++;
            continue;
        }
        *to++ = 1, at = tag;
        if (after - tag == 2 && tag[0] == '1' && tag[1] == '0') {
            if (end - tag < 6) return false;
            memcpy(to, tag, 6), to[6] = 1;
            *text = (Span){start, tag + 6 - start};
            *frame = (Span){reader->text, to + 7 - reader->text};
            reader->text = to + 7;
            return true;
        }
    }
    return false;
}

int64_t count_line_breaks(const uint8_t *at, const uint8_t *end) {
    int32_t count = 0;
    for (; at < end; at++) count += (at[0] == '\n') + ((at[0] == '\r') & (at[1] != '\n'));
    return count;
}
