// Reads parameters, then conversions, and writes decisions: on a computer, or in avr_console.c.
#include <stdio.h>

#include "decoder.h"

#ifdef __AVR__
#include <avr/io.h>
#define READ_BYTE() GPIOR1
#define WRITE_BYTE(byte) (GPIOR0 = (byte))
#define TIME(on) __asm__ volatile("out %0, %1" ::"I"(_SFR_IO_ADDR(GPIOR2)), "r"(on) : "memory")
#else
#define READ_BYTE() getchar()
#define WRITE_BYTE(byte) putchar(byte)
#define TIME(on)
#endif

enum { REFUSED = 2 };

static DecoderParams params;
#ifdef FLOAT_DECODER // it keeps its own state, and there is no RAM for both
static Decoder *const decoder = (Decoder *)&(DecoderDecision){0};
#else
static DecoderSwitchParams switch_params;
static Decoder *const decoder = &(Decoder){0};
#endif
// With `lost` above 0 it is a gap. The end of the input reads as a gap of UINT32_MAX.
static struct {
    uint32_t lost;
    int32_t counts[DECODER_CHANNELS];
} record;

static void read_bytes(void *into, size_t size) {
    for (uint8_t *byte = into; size != 0; size--) {
        *byte++ = (uint8_t)READ_BYTE();
    }
}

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
    while (read_bytes(&record, sizeof record), record.lost != UINT32_MAX) {
        TIME(1);
        bool decided =
            record.lost ? decoder_skip(decoder, record.lost) : decoder_push(decoder, record.counts);
        TIME(0);
        WRITE_BYTE(decided);
        WRITE_BYTE(decoder->decision.abstained);
        WRITE_BYTE(decoder->decision.probability & 0xFF);
        WRITE_BYTE(decoder->decision.probability >> 8);
        WRITE_BYTE((uint8_t)decoder->decision.command);
    }
    return 0;
}
