// The decoder's chain in plain float C, behind the same header, as the measure of its speed.
// It takes the same short cuts: decimation, symmetric taps and three products a biquad.
#include <math.h>

#include "decoder.h"

enum { F = DECODER_MAX_FEATURES, C = DECODER_CHANNELS, S = DECODER_MAX_SECTIONS };

static const DecoderParams *model;
static float spatial[F][C], sections[DECODER_MAX_BANDS][S][3], taper[DECODER_MAX_HOPS];
static float history[C][4], delays[F][S][2], energy[F];
static float ring[DECODER_MAX_ENERGIES], drift[F], waiting[DECODER_MAX_DRIFT_LAG + 1][F],
    floor_energy;
static int32_t last[C], lowest[C], highest[C];
static bool has_last[C], railed, odd;
static uint8_t samples, oldest, to_fill, to_abstain, to_step, weight, queued, slot;

#define NATS_PER_LEVEL (0.69314718f / 1024)

void decoder_init(Decoder *decoder, const DecoderParams *params, DecoderClassifier classifier) {
    (void)classifier;
    decoder->decision = (DecoderDecision){.probability = 32768u, .abstained = true};
    model = params;
    for (uint8_t f = 0; f < F; f++) {
        for (uint8_t c = 0; c < C; c++) {
            spatial[f][c] = params->spatial[f][c] * (3.0f / 256 / 1024);
        }
        drift[f] = params->drift_start[f] * NATS_PER_LEVEL;
    }
    for (uint8_t band = 0; band < DECODER_MAX_BANDS; band++) {
        for (uint8_t s = 0; s < S; s++) {
            sections[band][s][0] = params->sections[band][s].gain / 64.0f;
            sections[band][s][1] = params->sections[band][s].a1 / 16384.0f;
            sections[band][s][2] = params->sections[band][s].a2 / 16384.0f;
        }
    }
    for (uint8_t hop = 0; hop < params->window_hops; hop++) {
        taper[hop] = (params->taper_oldest + (float)params->taper_step * hop) / 1048576.0f;
    }
    floor_energy = expf(params->floor_level * NATS_PER_LEVEL);
    to_fill = params->window_hops;
    weight = params->drift_start_weight;
}

static void filter_bands(const float *inputs) {
    for (uint8_t f = 0; f < model->feature_count; f++) {
        float value = spatial[f][0] * inputs[0];
        for (uint8_t c = 1; c < C; c++) {
            value += spatial[f][c] * inputs[c];
        }
        for (uint8_t s = 0; s < model->section_count; s++) {
            const float *section = sections[model->band[f]][s];
            float *delay = delays[f][s], scaled = section[0] * value;
            value = scaled + delay[0];
            delay[0] = delay[1] - section[1] * value;
            delay[1] = -scaled - section[2] * value;
        }
        energy[f] += value * value;
    }
}

static void filter(const int32_t *counts) {
    float inputs[C];
    for (uint8_t c = 0; c < C; c++) {
        bool usable = counts[c] < 8371831 && counts[c] > -8371831;
        // In integers, since a float cannot hold EEG on top of an electrode's offset.
        int32_t step = usable && has_last[c] ? counts[c] - last[c] : 0;
        railed |= !usable && (model->channels >> c & 1);
        has_last[c] = usable;
        last[c] = counts[c];
        lowest[c] = samples == 0 || counts[c] < lowest[c] ? counts[c] : lowest[c];
        highest[c] = samples == 0 || counts[c] > highest[c] ? counts[c] : highest[c];
        float *past = history[c], value = step + 0.875f * past[0];
        if (odd) {
            inputs[c] = 5 * (value + past[3]) + 18 * (past[0] + past[2]) + 26 * past[1];
        }
        past[3] = past[2], past[2] = past[1], past[1] = past[0], past[0] = value;
    }
    if (odd) {
        filter_bands(inputs);
    }
    odd = !odd;
}

static void step_drift(const float *logs) {
    uint8_t due = slot == model->drift_lag_steps ? 0 : slot + 1;
    bool starts = weight == 0 && queued == 0, moves = queued == model->drift_lag_steps;
    queued += !moves;
    weight += moves && weight < model->drift_memory;
    float share = moves ? 1.0f / weight : 0;
    for (uint8_t f = 0; f < model->feature_count; f++) {
        waiting[slot][f] = logs[f];
        drift[f] = starts ? logs[f] : drift[f] + (waiting[due][f] - drift[f]) * share;
    }
    slot = due;
}

static float classify(void) {
    float logs[F];
    for (uint8_t f = 0; f < model->feature_count; f++) {
        const float *hops = &ring[f * model->window_hops];
        float sum = 0;
        for (uint8_t age = 0, hop = oldest; age < model->window_hops; age++) {
            sum += taper[age] * hops[hop];
            hop = hop + 1 == model->window_hops ? 0 : hop + 1;
        }
        logs[f] = logf(sum > floor_energy ? sum : floor_energy);
    }
    if (model->drift_every_windows && to_step-- == 0) {
        to_step = model->drift_every_windows - 1;
        step_drift(logs);
    }
    float score = model->intercept;
    for (uint8_t f = 0; f < model->feature_count; f++) {
        score += model->weights[f] * (logs[f] - drift[f]);
    }
    return 1 / (1 + expf(-score));
}

bool decoder_push(Decoder *decoder, const int32_t counts[DECODER_CHANNELS]) {
    filter(counts);
    if (++samples < DECODER_HOP_SAMPLES) {
        return false;
    }
    bool faulty = railed;
    for (uint8_t c = 0; c < C; c++) {
        faulty |= (model->channels >> c & 1) && highest[c] - lowest[c] < model->flat_counts;
    }
    to_abstain = faulty ? model->window_hops : to_abstain - (to_abstain != 0);
    samples = 0;
    railed = false;
    for (uint8_t f = 0; f < model->feature_count; f++) {
        ring[f * model->window_hops + oldest] = energy[f];
        energy[f] = 0;
    }
    oldest = oldest + 1 == model->window_hops ? 0 : oldest + 1;
    if (to_fill != 0 && --to_fill != 0) {
        return false;
    }
    decoder->decision.abstained = to_abstain != 0;
    decoder->decision.probability = to_abstain ? 32768u : (uint16_t)(classify() * 65535);
    return true;
}

// The benchmark loses no samples.
bool decoder_skip(Decoder *decoder, uint32_t lost) {
    (void)decoder, (void)lost;
    return false;
}
