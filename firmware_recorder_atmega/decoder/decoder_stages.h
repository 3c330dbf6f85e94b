// The decoder's stages, in the order that a sample meets them.
#ifndef DECODER_STAGES_H
#define DECODER_STAGES_H

#include "decoder.h"

// Removes offsets and filters one conversion, or a lost one if `counts` is NULL.
void decoder_filter(Decoder *decoder, const int32_t *counts);
// Moves each filter's energy into its ring, in place of the oldest hop.
void decoder_store_hop(Decoder *decoder);
// Each filter's log-variance over the window, less its drift. It advances the drift. With a
// switch, it also adds up the two `scores`, effort and side, before their scales.
void decoder_features(Decoder *decoder, float *features, int32_t *scores);
// Completes a new decision with its command, and advances the switch. An abstention has no scores.
void decoder_command(Decoder *decoder, const int32_t *scores);

#endif
