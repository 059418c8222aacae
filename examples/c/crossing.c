/* The controller of a level crossing, with a timing bug: a train that comes in the last second of
 * the gate's rise finds it open. */

#include <string.h>

#include "ffdevs.h"

enum phase { OPEN, LOWERING, CLOSED, RAISING };

static struct {
    enum phase phase;
    int trains;
} gate;

static int64_t travel;

static void move(ffdevs *part, enum phase phase) {
    static const char *const names[] = {"open", "lowering", "closed", "raising"};
    gate.phase = phase;
    ffdevs_enter(part, names[phase]);
    if (phase == LOWERING || phase == RAISING) {
        ffdevs_after(part, travel);
    }
}

void ffdevs_start(ffdevs *part) {
    travel = ffdevs_parameter(part, "travel").integer;
    ffdevs_remember(part, &gate, sizeof gate);
}

void ffdevs_input(ffdevs *part, const char *port, ffdevs_value value) {
    (void)value;
    if (strcmp(port, "approach") == 0) {
        gate.trains++;
        /* The motor must not reverse near the top. The bug: nothing lowers the gate afterwards. */
        if (gate.phase == OPEN ||
            (gate.phase == RAISING && ffdevs_elapsed_below(part, travel - FFDEVS_S))) {
            move(part, LOWERING);
        }
    } else if (--gate.trains == 0 && gate.phase != OPEN) {
        move(part, RAISING);
    }
    ffdevs_set(part, "trains", ffdevs_integer(gate.trains));
}

void ffdevs_output(ffdevs *part) {
    ffdevs_send(part, "gate", ffdevs_text(gate.phase == LOWERING ? "down" : "up"));
}

void ffdevs_timeout(ffdevs *part) {
    move(part, gate.phase == LOWERING ? CLOSED : OPEN);
}
