// The smallest program that uses the whole decoder, built only to measure it.
#include "model.h"

static DecoderParams params;
static DecoderSwitchParams switch_params;
static Decoder decoder;

int main(void) {
    const int32_t counts[DECODER_CHANNELS] = {0};
    decoder_built_in_params(&params);
    decoder_init(&decoder, &params, decoder_built_in_classifier);
    if (decoder_built_in_switch(&switch_params)) {
        decoder_use_switch(&decoder, &switch_params);
    }
    return decoder_validate(&params) + decoder_push(&decoder, counts) + decoder_skip(&decoder, 1);
}
