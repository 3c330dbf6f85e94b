// Runs the decoder and its model on the test vectors. It returns 0 if it reproduces them.
#include <math.h>
#include <stdio.h>

#include "model.h"
#include "vectors.h"

#define INTENT_TOLERANCE 0.02f
enum { COMMANDS_THAT_MAY_DIFFER = 1 }; // where the intent is within rounding of a threshold

static Clench clench;

// Bursts of noise on offsets of 150 mV at a gain of 24.
static void make_sample(uint32_t sample, int32_t *counts) {
    static uint32_t state = 1;
    uint8_t loudness;
    copy_from_flash(&loudness, &LOUDNESS[sample / DECODER_HOP_SAMPLES], sizeof loudness);
    for (int channel = 0; channel < DECODER_CHANNELS; channel++) {
        state = state * UINT32_C(1664525) + UINT32_C(1013904223);
        int32_t noise = ((int32_t)(state >> 21) - 1024) * loudness;
        int32_t level = (channel % 2 ? -1 : 1) * INT32_C(6700000) + noise;
        counts[channel] = sample == RAILED_SAMPLE ? INT32_C(8388607) : level;
    }
}

int main(void) {
    unsigned window = 0, matched = 0, other_commands = 0;
    clench_built_in_params(&clench.params);
    bool is_valid = clench_validate(&clench.params);
    clench_init(&clench);
    for (uint32_t sample = 0; is_valid && sample < SAMPLES; sample++) {
        int32_t counts[DECODER_CHANNELS];
        make_sample(sample, counts);
        bool decided =
            sample == LOST_SAMPLE ? clench_skip(&clench, 1) : clench_push(&clench, counts);
        if (decided && window++ < WINDOWS) {
            int8_t command;
            float intent;
            copy_from_flash(&command, &COMMANDS[window - 1], sizeof command);
            copy_from_flash(&intent, &INTENTS[window - 1], sizeof intent);
            other_commands += command != clench.decision.command;
            matched += fabsf(clench.decision.intent - intent) <= INTENT_TOLERANCE;
        }
    }
    FILE *output = stdout;
    if (output != NULL) { // an AVR has none until the program opens one
        fprintf(output, "%u of %u windows match, and %u commands differ\n", matched,
                (unsigned)WINDOWS, other_commands);
    }
    return window != WINDOWS || matched != WINDOWS || other_commands > COMMANDS_THAT_MAY_DIFFER;
}
