// One burst at a time, and none in a run of them. Its twin is the host's decoding/clench/bursts.py.
#include <stddef.h>

#include "decoder_clench_stages.h"

static float shaped(ClenchBursts *bursts, const ClenchActivity *activity, float full_db) {
    float now_db = activity->now_db;
    if (bursts->has_trough) {
        bursts->trough_db = now_db < bursts->trough_db ? now_db : bursts->trough_db;
        if (now_db > bursts->trough_db + CLENCH_RISE_DB || now_db < CLENCH_OFF_INTENT * full_db) {
            bursts->has_trough = false;
            bursts->peak_db = 0;
        }
    } else if (bursts->burst_hops != 0 && now_db < bursts->peak_db - CLENCH_DROP_DB) {
        bursts->has_trough = true;
        bursts->trough_db = now_db;
    }
    bursts->peak_db =
        clench_larger(bursts->peak_db - CLENCH_PEAK_FALL_DB, 0.5f * (now_db + bursts->last_db));
    bursts->last_db = now_db;
    return bursts->has_trough ? 0 : activity->lasting_db / full_db;
}

static void count_burst(ClenchBursts *bursts) {
    if (bursts->burst_hops != 0) {
        bursts->burst_hops = bursts->intent > CLENCH_OFF_INTENT ? bursts->burst_hops + 1 : 0;
    } else if (bursts->intent > CLENCH_BURST_INTENT) {
        bursts->burst_hops = 1;
        bursts->since_onset_hops = 0;
        bursts->count += bursts->count < CLENCH_RUN_BURSTS;
    }
}

void clench_follow_bursts(Clench *clench, const ClenchActivity *activity) {
    ClenchBursts *bursts = &clench->bursts;
    bursts->since_onset_hops += bursts->since_onset_hops < CLENCH_CALM_HOPS;
    bool is_run = bursts->count >= CLENCH_RUN_BURSTS;
    if (bursts->since_onset_hops >= (is_run ? CLENCH_CALM_HOPS : CLENCH_RUN_GAP_HOPS)) {
        bursts->count = 0;
    }
    // A lost packet must not cut a hold in two, nor a longer fault start it again.
    bool answers = activity != NULL || bursts->bridge_hops != 0;
    if (activity != NULL) {
        bursts->intent = shaped(bursts, activity, clench->params.full_db);
        count_burst(bursts);
        bursts->bridge_hops = bursts->burst_hops != 0 ? CLENCH_BRIDGED_HOPS : 1;
    } else if (answers) {
        bursts->bridge_hops--;
    } else if (bursts->burst_hops != 0) {
        bursts->burst_hops = 0;
        bursts->has_trough = true;
        bursts->trough_db = bursts->peak_db;
    }
    if (bursts->burst_hops > CLENCH_LONGEST_BURST_HOPS) {
        bursts->burst_hops = bursts->bridge_hops = 0;
        answers = false;
        for (uint8_t input = 0; input < DECODER_CHANNELS; input++) {
            clench->channels[input].sound_hops = 0;
        }
    }
    clench->decision.abstained = !answers || bursts->count >= CLENCH_RUN_BURSTS;
    clench->decision.intent = clench->decision.abstained ? 0 : bursts->intent;
}
