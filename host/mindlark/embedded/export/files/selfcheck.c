// Runs the decoder and its model on the test vectors. It returns 0 if it reproduces them.
#include <stdio.h>

#include "decoder.h"
#include "vectors.h"

#define FEATURE_TOLERANCE 0.02f // natural logarithm of a variance
#define PROBABILITY_TOLERANCE 0.001f
#define INTENT_TOLERANCE 0.03f

static DecoderParams params;
static DecoderSwitchParams switch_params;
static Decoder decoder;
static unsigned window, checks, failures;
static float last_probability;

static void expect(bool holds) {
    checks++;
    failures += !holds;
}

static void expect_near(float found, float wanted, float tolerance) {
    expect(found >= wanted - tolerance && found <= wanted + tolerance);
}

// Noise whose loudness keeps changing, on offsets of 150 mV at a gain of 24.
static void make_sample(unsigned sample, int32_t *counts) {
    static uint32_t state = 1;
    for (unsigned channel = 0; channel < DECODER_CHANNELS; channel++) {
        state = state * UINT32_C(1664525) + UINT32_C(1013904223);
        int32_t loudness = (int32_t)(1 + (sample / 256 + channel) % 3);
        int32_t offset = channel % 2 ? -INT32_C(6700000) : INT32_C(6700000);
        int32_t noise = ((int32_t)(state >> 21) - 1024) * loudness;
        counts[channel] = sample == RAILED_SAMPLE ? INT32_C(8388607) : offset + noise;
    }
}

static float check_and_classify(const float *features) {
    if (window < WINDOWS && window % CHECKED_EVERY_WINDOWS == 0) {
        float wanted[FEATURES];
        copy_from_flash(wanted, WINDOW_FEATURES[window / CHECKED_EVERY_WINDOWS], sizeof wanted);
        for (unsigned feature = 0; feature < FEATURES; feature++) {
            expect_near(features[feature], wanted[feature], FEATURE_TOLERANCE);
        }
    }
    last_probability = decoder_built_in_classifier(features);
    return last_probability;
}

static void check_intents(unsigned number) {
    float wanted[2];
    copy_from_flash(wanted, WINDOW_INTENTS[number], sizeof wanted);
    expect_near(decoder.decision.intents[0], wanted[0], INTENT_TOLERANCE);
    expect_near(decoder.decision.intents[1], wanted[1], INTENT_TOLERANCE);
}

static void check_chain(void) {
    decoder_init(&decoder, &params, check_and_classify);
    bool has_switch = decoder_built_in_switch(&switch_params);
    if (has_switch) {
        expect(decoder_validate_switch(&switch_params, &params));
        decoder_use_switch(&decoder, &switch_params);
    }
    for (unsigned sample = 0; sample < SAMPLES; sample++) {
        int32_t counts[DECODER_CHANNELS];
        make_sample(sample, counts);
        bool is_lost = sample == LOST_SAMPLE;
        bool decided = is_lost ? decoder_skip(&decoder, 1) : decoder_push(&decoder, counts);
        if (decided && window++ < WINDOWS) {
            uint8_t abstained;
            copy_from_flash(&abstained, &ABSTAINED[window - 1], sizeof abstained);
            expect(decoder.decision.abstained == (abstained != 0));
            expect_near(decoder.decision.probability / 65535.0f,
                        abstained ? 0.5f : last_probability, PROBABILITY_TOLERANCE);
            if ((window - 1) % CHECKED_EVERY_WINDOWS == 0 && has_switch) {
                check_intents((window - 1) / CHECKED_EVERY_WINDOWS);
            }
        }
    }
    expect(window == WINDOWS);
}

static void check_classifier(void) {
    for (unsigned number = 0; number < CLASSIFIER_CASES; number++) {
        float features[FEATURES], wanted;
        copy_from_flash(features, CASE_FEATURES[number], sizeof features);
        copy_from_flash(&wanted, &CASE_PROBABILITIES[number], sizeof wanted);
        expect_near(decoder_built_in_classifier(features), wanted, PROBABILITY_TOLERANCE);
    }
}

int main(void) {
    decoder_built_in_params(&params);
    expect(decoder_validate(&params));
    if (failures == 0) {
        check_chain();
        check_classifier();
    }
    FILE *output = stdout;
    if (output != NULL) { // an AVR has none until the program opens one
        fprintf(output, "%u of %u checks passed\n", checks - failures, checks);
    }
    return failures != 0;
}
