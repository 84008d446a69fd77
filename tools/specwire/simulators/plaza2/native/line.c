#include "channel.c"
