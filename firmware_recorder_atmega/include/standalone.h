// Decoding on the board, with the stored or else the built-in model; see docs/using/standalone.md.
#ifndef STANDALONE_H
#define STANDALONE_H

#include <stdint.h>

#include "board.h"
#include "model_store.h"
#include "sample_queue.h"

// The numbers go on the wire.
typedef enum { MODEL_NONE, MODEL_STORED, MODEL_BUILT_IN } ModelOrigin;

// Loads the model. `bridge` gets every decision.
void standalone_power_up(Uart *bridge);
// Decodes the samples that no link streams, and moves EEPROM writes on.
void standalone_serve(void);
// For a sample that a link has streamed. Decisions also go to `listener`, unless it is NULL.
void standalone_decode(const Sample *sample, Uart *listener);

ModelOrigin standalone_origin(void);
StoredModel standalone_stored(void);
// The decoder starts afresh after either, once the EEPROM is written.
Result standalone_commit(uint16_t length, uint32_t crc);
Result standalone_remove(void);

#endif
