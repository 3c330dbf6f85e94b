// The smallest program that uses the whole decoder, built only to measure it.
#include "model.h"

static DecoderParams params;
static Decoder decoder;

int main(void) {
    const int32_t counts[DECODER_CHANNELS] = {0};
    decoder_built_in_params(&params);
    decoder_init(&decoder, &params, decoder_built_in_classifier);
    return decoder_validate(&params) + decoder_push(&decoder, counts) + decoder_skip(&decoder, 1);
}
