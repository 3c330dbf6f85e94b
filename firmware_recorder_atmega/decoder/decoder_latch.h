// The dwell and hysteresis of every switch. Its twin is `Switch` in the host's decoding/switch.py.
#ifndef DECODER_LATCH_H
#define DECODER_LATCH_H

#include "decoder.h"

typedef struct {
    float on, off;
    uint8_t dwell_windows, turn_windows;
} LatchRule;

static inline int8_t strongest(const float *values, uint8_t count) {
    int8_t leader = 0;
    for (int8_t other = 1; other < count; other++) {
        leader = values[other] > values[leader] ? other : leader;
    }
    return leader;
}

// The command that follows `command`, given how strongly each of `count` classes is asked for.
static inline int8_t latch_advance(DecoderLatch *latch, LatchRule rule, int8_t command,
                                   const float *intents, uint8_t count) {
    latch->wait -= latch->wait != 0;
    if (command != DECODER_NO_COMMAND) {
        if (intents[command] > rule.off) {
            return command;
        }
        latch->last = command;
        latch->wait = rule.turn_windows;
    }
    int8_t leader = strongest(intents, count);
    if (!(intents[leader] > rule.on)) {
        latch->held = 0;
        return DECODER_NO_COMMAND;
    }
    latch->held = leader != latch->leader ? 1 : latch->held + (latch->held != UINT8_MAX);
    latch->leader = leader;
    if (latch->held < rule.dwell_windows || (leader != latch->last && latch->wait != 0)) {
        return DECODER_NO_COMMAND;
    }
    latch->held = 0;
    return leader;
}

#endif
