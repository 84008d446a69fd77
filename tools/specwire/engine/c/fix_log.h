/* Finds the plain entries of a FIX log. `reading/fix_logs.py` reads all the others. */
#pragma once

#include "reader.h"

/* The wire bytes of the first entry in the reader's bytes, which must be whole to count.
 * `*text` is where it stands in the log. */
bool find_entry(Reader *reader, Span *text, Span *frame);
/* A CR before a LF is none. The byte at `end` must exist. */
int64_t count_line_breaks(const uint8_t *at, const uint8_t *end);
