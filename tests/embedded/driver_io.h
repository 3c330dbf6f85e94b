// What a decoder's driver reads and writes: on a computer, or in avr_console.c.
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

static bool read_record(void) {
    read_bytes(&record, sizeof record);
    return record.lost != UINT32_MAX;
}

static void write_decision(bool decided, bool abstained, uint16_t probability, int8_t command,
                           int8_t leader) {
    WRITE_BYTE(decided);
    WRITE_BYTE(abstained);
    WRITE_BYTE(probability & 0xFF);
    WRITE_BYTE(probability >> 8);
    WRITE_BYTE((uint8_t)command);
    WRITE_BYTE((uint8_t)leader);
}
