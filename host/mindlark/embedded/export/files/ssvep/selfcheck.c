// Runs the decoder and its model on the test vectors. It returns 0 if it reproduces them.
#include <math.h>
#include <stdio.h>

#include "model.h"
#include "vectors.h"

#define EVIDENCE_TOLERANCE 0.2f
enum { COMMANDS_THAT_MAY_DIFFER = 4 }; // where the evidence is within rounding of a threshold

static Ssvep ssvep;

// Noise on offsets of 150 mV at a gain of 24. After a rest, each light's square wave is added.
static void make_sample(uint32_t sample, int32_t *counts) {
    static uint32_t state = 1;
    uint32_t step;
    copy_from_flash(&step, &LOOK_STEPS[sample / LOOK_SAMPLES], sizeof step);
    int32_t wave = (uint32_t)(step * sample) >> 31 ? WAVE_COUNTS : 0;
    for (int channel = 0; channel < DECODER_CHANNELS; channel++) {
        state = state * UINT32_C(1664525) + UINT32_C(1013904223);
        int32_t level = (channel % 2 ? -1 : 1) * INT32_C(6700000) + (int32_t)(state >> 21);
        counts[channel] = sample == RAILED_SAMPLE ? INT32_C(8388607) : level + wave;
    }
}

static bool is_as_expected(unsigned window) {
    float wanted[MODEL_LIGHTS];
    copy_from_flash(wanted, EVIDENCE[window], sizeof wanted);
    bool holds = true;
    for (unsigned light = 0; light < MODEL_LIGHTS; light++) {
        holds &= fabsf(ssvep.decision.evidence[light] - wanted[light]) <= EVIDENCE_TOLERANCE;
    }
    return holds;
}

int main(void) {
    unsigned window = 0, matched = 0, other_commands = 0;
    ssvep_built_in_params(&ssvep.params);
    bool is_valid = ssvep_validate(&ssvep.params);
    ssvep_init(&ssvep);
    for (uint32_t sample = 0; is_valid && sample < SAMPLES; sample++) {
        int32_t counts[DECODER_CHANNELS];
        make_sample(sample, counts);
        bool decided = sample == LOST_SAMPLE ? ssvep_skip(&ssvep, 1) : ssvep_push(&ssvep, counts);
        if (decided && window++ < WINDOWS) {
            int8_t command;
            copy_from_flash(&command, &COMMANDS[window - 1], sizeof command);
            other_commands += command != ssvep.decision.command;
            matched += is_as_expected(window - 1);
        }
    }
    FILE *output = stdout;
    if (output != NULL) { // an AVR has none until the program opens one
        fprintf(output, "%u of %u windows match, and %u commands differ\n", matched,
                (unsigned)WINDOWS, other_commands);
    }
    return window != WINDOWS || matched != WINDOWS || other_commands > COMMANDS_THAT_MAY_DIFFER;
}
