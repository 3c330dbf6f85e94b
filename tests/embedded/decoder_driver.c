// Reads imagery parameters, then conversions, and writes decisions.
#include "driver_io.h"

static DecoderParams params;
#ifdef FLOAT_DECODER // it keeps its own state, and there is no RAM for both
static Decoder *const decoder = (Decoder *)&(DecoderDecision){0};
#else
static DecoderSwitchParams switch_params;
static Decoder *const decoder = &(Decoder){0};
#endif

int main(void) {
    read_bytes(&params, sizeof params);
    if (!decoder_validate(&params)) {
        return REFUSED;
    }
    decoder_init(decoder, &params, NULL);
#ifndef FLOAT_DECODER
    if (params.version == 2) {
        read_bytes(&switch_params, sizeof switch_params);
        if (!decoder_validate_switch(&switch_params, &params)) {
            return REFUSED;
        }
        decoder_use_switch(decoder, &switch_params);
    }
#endif
    while (read_record()) {
        TIME(1);
        bool decided =
            record.lost ? decoder_skip(decoder, record.lost) : decoder_push(decoder, record.counts);
        TIME(0);
        const DecoderDecision *made = &decoder->decision;
        write_decision(decided, made->abstained, made->probability, made->command,
                       made->probability > 32768u);
    }
    return 0;
}
