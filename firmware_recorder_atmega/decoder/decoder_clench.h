// From ADC counts at 250 Hz to whether the jaw is clenched, ten times a second.
// C99, with no allocation.
#ifndef DECODER_CLENCH_H
#define DECODER_CLENCH_H

#include "decoder.h"

#ifdef __cplusplus
extern "C" {
#endif

// Also the stored form: little-endian, with no padding.
typedef struct {
    uint8_t version;
    uint8_t gain;     // the ADC gain that the model expects
    uint8_t channels; // a bit for each input that it uses
    uint8_t reserved;
    float full_db; // the activity above rest that is an intent of 1
    float dead_db; // a baseline under this is the amplifier's own noise
    float on, off; // the intents at which a command starts and ends
} ClenchParams;

typedef struct {
    bool abstained;
    int8_t command; // 0 during a clench, or else DECODER_NO_COMMAND
    float intent;   // from 0 to 1
} ClenchDecision;

typedef struct {
    int32_t raised_last; // the last count plus an offset, or 0 if there is none
    int32_t level;       // without offset, in 1/128 counts
    int32_t delays[CLENCH_SECTIONS][2];
    uint32_t band_sums[2], whole_sum; // of magnitudes: in each half of this hop, and in all of it
    float baseline_db, last_db, echo_db;
    uint8_t sound_hops, faulty_hops;
    bool has_moved, has_railed;
} ClenchChannel;

typedef struct {
    float intent, peak_db, last_db, trough_db;
    bool has_trough;
    uint8_t burst_hops, bridge_hops, count, since_onset_hops;
} ClenchBursts;

// The caller fills in `params` and reads `decision`.
typedef struct {
    ClenchParams params;
    ClenchDecision decision;
    uint8_t hop_samples, hop_lost;
    bool has_begun;
    ClenchBursts bursts;
    ClenchChannel channels[DECODER_CHANNELS];
} Clench;

// False for parameters of another version, or that are out of range.
bool clench_validate(const ClenchParams *params);
// Starts afresh with the valid `clench->params`.
void clench_init(Clench *clench);
// Takes one conversion, as signed 24-bit counts. True if `clench->decision` is new.
bool clench_push(Clench *clench, const int32_t counts[DECODER_CHANNELS]);
// Stands for conversions that were lost, in at most a hop's work. True if the decision is new.
bool clench_skip(Clench *clench, uint32_t lost);

// Defined by an exported model.c.
void clench_built_in_params(ClenchParams *params);

#ifdef __cplusplus
}
#endif

#endif
