/* A part that echoes its pokes and, at a late one, does what its parameter `fault` says. */

#define _POSIX_C_SOURCE 200809L

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ffdevs.h"

static int64_t pokes;
static ffdevs_value last;
static char text[64];
int *volatile nowhere;

static bool is_fault(ffdevs *part, const char *name) {
    return strcmp(ffdevs_parameter(part, "fault").text, name) == 0;
}

void ffdevs_start(ffdevs *part) {
    if (is_fault(part, "start")) abort();
}

void ffdevs_input(ffdevs *part, const char *port, ffdevs_value value) {
    if (is_fault(part, "print")) printf("<%s>", port);
    const bool is_early = ffdevs_elapsed_below(part, 5 * FFDEVS_S);
    if (is_early && is_fault(part, "early")) abort();
    if (!is_early) {
        if (is_fault(part, "abort")) abort();
        if (is_fault(part, "segfault")) *nowhere = 1;
        if (is_fault(part, "exit")) exit(7);
        if (is_fault(part, "quit")) _exit(0);
        if (is_fault(part, "kill")) raise(SIGKILL);
        if (is_fault(part, "fail")) ffdevs_fail(part, "too late");
        if (is_fault(part, "slip")) ffdevs_enter(part, "nowhere");
        if (is_fault(part, "hang")) {
            fputs("hanging\n", stderr);
            sleep(60);
        }
    }
    last = value;
    snprintf(text, sizeof text, "%s", value.text);
    last.text = text;
    ffdevs_set(part, "pokes", ffdevs_integer(++pokes));
    ffdevs_enter(part, is_early ? "early" : "late");
    ffdevs_after(part, FFDEVS_MS);
}

void ffdevs_output(ffdevs *part) {
    ffdevs_send(part, "echo", last);
}

void ffdevs_timeout(ffdevs *part) {
    ffdevs_enter(part, "idle");
}
