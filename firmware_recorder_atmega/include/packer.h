// Packs samples and motion into PACKED frames, without loss; see docs/reference/protocol.md.
#ifndef PACKER_H
#define PACKER_H

#include <stdbool.h>
#include <stdint.h>

#include "motion.h"
#include "sample_queue.h"

enum { PACKER_FRAME_BYTES = 250, PACKER_MOST_SAMPLES = 20, PACKER_FIRST_LEVEL = 40 };

typedef struct {
    int32_t count;
    int32_t steps[2]; // the last two differences, newest first
    uint8_t level;    // four times the Rice parameter, less its minimum
} PackerChannel;

// Starts zeroed, for a stream whose first counter is 0.
typedef struct {
    uint8_t frame[PACKER_FRAME_BYTES];
    uint8_t length; // the bytes of `frame` in use; 0 while there is no frame
    uint8_t free_bits;
    bool full;
    uint8_t samples;
    uint8_t lead_off;
    bool mains_50_hz;
    int8_t votes_for_50_hz;
    uint32_t next_counter;
    PackerChannel channels[CHANNEL_COUNT];
    int16_t motion[2 * AXIS_COUNT];
} Packer;

// False if the frame cannot take it: then seal the frame, and the next one will.
bool packer_add_sample(Packer *packer, uint32_t counter, const Ads1299Frame *sample);
bool packer_add_motion(Packer *packer, uint32_t counter, const Motion *motion);
// Finishes `frame` and returns its length, or 0 if there is none. The next add overwrites it.
uint8_t packer_seal(Packer *packer);

#endif
