/* A timer that can be paused, which computes with amounts. `TWIN` in amounts.rs says the same in
 * rules. Its parameter `fault` makes it break a rule of the header. */

#include <string.h>

#include "ffdevs.h"

static bool is_running;
static ffdevs_value stale;

static bool is_fault(ffdevs *part, const char *name) {
    return strcmp(ffdevs_parameter(part, "fault").text, name) == 0;
}

static void run_for(ffdevs *part, ffdevs_value length) {
    is_running = true;
    ffdevs_set(part, "sigma", length);
    ffdevs_enter(part, "running");
    ffdevs_after_amount(part, length);
}

void ffdevs_start(ffdevs *part) {
    ffdevs_use_amounts(part);
    ffdevs_remember(part, &is_running, sizeof is_running);
    run_for(part, ffdevs_parameter(part, "length"));
    stale = ffdevs_elapsed(part);
}

void ffdevs_input(ffdevs *part, const char *port, ffdevs_value value) {
    const ffdevs_value sigma = ffdevs_get(part, "sigma");
    if (is_fault(part, "stale")) ffdevs_add(part, sigma, stale);
    if (is_fault(part, "mix")) ffdevs_add(part, sigma, ffdevs_integer(1));
    if (is_fault(part, "zero")) ffdevs_scale(part, sigma, 1, 0);
    if (is_fault(part, "text")) ffdevs_less(part, sigma, ffdevs_text("soon"));
    if (is_running && strcmp(port, "pause") == 0) {
        const ffdevs_value left = ffdevs_subtract(part, sigma, ffdevs_elapsed(part));
        const bool is_near = ffdevs_less(part, left, ffdevs_duration(2 * FFDEVS_S));
        is_running = false;
        ffdevs_set(part, "sigma", left);
        ffdevs_enter(part, is_near ? "near" : "paused");
    } else if (!is_running && strcmp(port, "resume") == 0) {
        run_for(part, ffdevs_add(part, sigma, ffdevs_scale(part, value, 2, 3)));
    }
}

void ffdevs_output(ffdevs *part) {
    ffdevs_send(part, "ring", ffdevs_subtract(part, ffdevs_now(part), ffdevs_get(part, "sigma")));
}

void ffdevs_timeout(ffdevs *part) {
    is_running = false;
    ffdevs_enter(part, "rung");
}

void ffdevs_confluent(ffdevs *part, const ffdevs_message *bag, size_t count) {
    for (size_t place = 0; place < count; place++) {
        if (strcmp(bag[place].port, "pause") == 0) {
            is_running = false;
            ffdevs_set(part, "sigma", ffdevs_elapsed(part));
            ffdevs_enter(part, "tied");
            return;
        }
    }
    ffdevs_timeout(part);
}
