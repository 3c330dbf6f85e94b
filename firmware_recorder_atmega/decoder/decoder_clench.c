// Counts samples into hops, and at the end of each decides or abstains.
#include <string.h>

#include "decoder_clench_stages.h"

bool clench_validate(const ClenchParams *params) {
    // Written so that NaN fails.
    return params->version == CLENCH_VERSION && params->channels != 0 &&
           params->full_db >= CLENCH_LEAST_FULL_DB && params->full_db <= CLENCH_MOST_FULL_DB &&
           params->dead_db > -100 && params->dead_db < 100 && params->off > 0 &&
           params->off <= params->on && params->on < 1;
}

void clench_init(Clench *clench) {
    memset((char *)clench + sizeof clench->params, 0, sizeof *clench - sizeof clench->params);
    clench->decision.abstained = true;
    clench->decision.command = DECODER_NO_COMMAND;
}

// The first hop is half of a window, and gives no decision.
static bool decide(Clench *clench, const ClenchActivity *activity) {
    ClenchDecision *decision = &clench->decision;
    clench_follow_bursts(clench, activity);
    float threshold = decision->command == 0 ? clench->params.off : clench->params.on;
    decision->command = decision->intent > threshold ? 0 : DECODER_NO_COMMAND;
    bool had_begun = clench->has_begun;
    clench->has_begun = true;
    return had_begun;
}

bool clench_push(Clench *clench, const int32_t counts[DECODER_CHANNELS]) {
    clench_filter(clench, counts);
    if (++clench->hop_samples != DECODER_HOP_SAMPLES) {
        return false;
    }
    ClenchActivity activity;
    bool is_trusted = clench_measure(clench, &activity);
    clench->hop_samples = clench->hop_lost = 0;
    return decide(clench, is_trusted ? &activity : NULL);
}

bool clench_skip(Clench *clench, uint32_t lost) {
    bool decided = false;
    for (uint8_t sample = 0; lost != 0 && sample < DECODER_HOP_SAMPLES; sample++, lost--) {
        clench->hop_lost++;
        decided |= clench_push(clench, NULL);
    }
    if (lost == 0) {
        return decided;
    }
    // The rest of a long gap: the filters have rung out, and after a calm its length matters no
    // more.
    uint8_t samples = (uint8_t)(lost % DECODER_HOP_SAMPLES + clench->hop_samples);
    uint32_t whole_hops = lost / DECODER_HOP_SAMPLES + samples / DECODER_HOP_SAMPLES;
    uint8_t hops = whole_hops < CLENCH_CALM_HOPS ? (uint8_t)whole_hops : CLENCH_CALM_HOPS;
    if (hops != 0) {
        clench_miss_hops(clench, hops);
    }
    for (; hops != 0; hops--) {
        decided |= decide(clench, NULL);
    }
    clench->hop_samples = clench->hop_lost = samples % DECODER_HOP_SAMPLES;
    return decided;
}
