// The stages of the clench decoder, for its own files.
#ifndef DECODER_CLENCH_STAGES_H
#define DECODER_CLENCH_STAGES_H

#include "decoder_clench.h"

typedef struct {
    float now_db, lasting_db;
} ClenchActivity;

// Takes a conversion, or NULL for a lost one.
void clench_filter(Clench *clench, const int32_t *counts);
// At the end of a hop. False if no channel can be trusted.
bool clench_measure(Clench *clench, ClenchActivity *activity);
// Stands for hops with no signal at all.
void clench_miss_hops(Clench *clench, uint8_t hops);
// Sets the decision's intent and whether it abstains. NULL is a hop with no activity to trust.
void clench_follow_bursts(Clench *clench, const ClenchActivity *activity);

static inline float clench_larger(float a, float b) {
    return a > b ? a : b;
}

#endif
