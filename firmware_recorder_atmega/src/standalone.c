#include "standalone.h"

#include <stddef.h>

#include "../decoder/decoder.h"
#include "flash.h"
#include "native.h"
#include "recorder.h"

// As it is stored. One of version 1 ends before the switch.
typedef struct {
    DecoderParams params;
    DecoderSwitchParams switch_params;
} Model;

enum { SWITCH_VERSION = 2 };

_Static_assert(sizeof(Model) <= MODEL_MAX_BYTES, "a model must fit its EEPROM slot");

static Model model;
static Decoder decoder;

static struct {
    Uart *bridge;
    StoredModel stored;
    uint8_t origin; // a ModelOrigin
    bool load_pending;
    bool begun;
    uint8_t adc_run;
    uint32_t next_counter;
    uint32_t conversions; // since decoding began
} standalone;

static bool has_switch(void) {
    return model.params.version == SWITCH_VERSION;
}

static bool is_valid(void) {
    return decoder_validate(&model.params) &&
           (!has_switch() || decoder_validate_switch(&model.switch_params, &model.params));
}

uint16_t standalone_params_bytes(void) {
    return has_switch() ? sizeof model : sizeof model.params;
}

static StoredState judge_params(uint16_t length) {
    if (model.params.version > DECODER_VERSION) {
        return STORED_NEWER;
    }
    return length >= standalone_params_bytes() && is_valid() ? STORED_VALID : STORED_DAMAGED;
}

static ModelOrigin load_params(void) {
    standalone.stored = model_store_find();
    if (standalone.stored.state == STORED_VALID) {
        model_store_read(0, (uint8_t *)&model, sizeof model);
        standalone.stored.state = judge_params(standalone.stored.length);
    }
    if (standalone.stored.state == STORED_VALID) {
        return MODEL_STORED;
    }
#ifdef DECODER_BUILT_IN
    decoder_built_in_params(&model.params);
    if (decoder_built_in_switch(&model.switch_params)) {
        model.params.version = SWITCH_VERSION;
    }
    if (is_valid()) {
        return MODEL_BUILT_IN;
    }
#endif
    return MODEL_NONE;
}

static void load(void) {
    standalone.origin = (uint8_t)load_params();
    standalone.load_pending = standalone.begun = false;
    recorder_decode_inputs(standalone.origin == MODEL_NONE ? 0 : model.params.channels,
                           model.params.gain);
}

void standalone_power_up(Uart *bridge) {
    standalone.bridge = bridge;
    load();
}

static void begin_at(uint32_t counter) {
    DecoderClassifier classifier = NULL;
#ifdef DECODER_BUILT_IN
    if (standalone.origin == MODEL_BUILT_IN) {
        classifier = decoder_built_in_classifier;
    }
#endif
    decoder_init(&decoder, &model.params, classifier);
    if (has_switch()) {
        decoder_use_switch(&decoder, &model.switch_params);
    }
    standalone.begun = true;
    standalone.adc_run = recorder_adc_run();
    standalone.next_counter = counter;
    standalone.conversions = 0;
}

static void announce(Uart *listener) {
    const DecoderDecision *decision = &decoder.decision;
    uint8_t flags = decision->abstained ? DECISION_ABSTAINED : 0;
    if (has_switch()) {
        flags |= DECISION_SWITCHED;
        flags |= decision->command == DECODER_NO_COMMAND ? 0 : DECISION_FIRST << decision->command;
    }
    if (listener) {
        native_send_decision(listener, standalone.next_counter, decision->probability, flags);
    }
    if (listener != standalone.bridge) {
        native_send_decision(standalone.bridge, standalone.conversions, decision->probability,
                             flags);
    }
}

static int32_t get_count(const uint8_t *at) {
    // Filled byte by byte, this takes an AVR a fifth of the time that shifts take.
    union {
        // cppcheck-suppress unusedStructMember
        uint8_t bytes[4];
        int32_t count;
    } little_endian = {{at[2], at[1], at[0], at[0] & 0x80 ? 0xFF : 0}};
    return little_endian.count;
}

static NOINLINE void decode(const Sample *sample, Uart *listener) {
    if (!standalone.begun || standalone.adc_run != recorder_adc_run()) {
        begin_at(sample->counter);
    }
    // A counter that goes back belongs to a stream that has just begun at 0.
    uint32_t lost = sample->counter - standalone.next_counter;
    if (lost > INT32_MAX) {
        lost = sample->counter;
    }
    int32_t counts[DECODER_CHANNELS];
    for (uint8_t channel = 0; channel < DECODER_CHANNELS; channel++) {
        counts[channel] = get_count(sample->frame.counts + 3 * channel);
    }
    bool decided = lost && decoder_skip(&decoder, lost);
    decided |= decoder_push(&decoder, counts);
    standalone.next_counter = sample->counter + 1;
    standalone.conversions += lost + 1;
    if (decided) {
        announce(listener);
    }
}

void standalone_decode(const Sample *sample, Uart *listener) {
    if (recorder_decoding() && !standalone.load_pending) {
        decode(sample, listener);
    }
}

void standalone_serve(void) {
    if (model_store_writing() || standalone.load_pending) {
        model_store_serve();
        if (standalone.load_pending && !model_store_writing()) {
            load();
        }
    }
    if (recorder_streaming()) {
        return;
    }
    for (const Sample *sample; (sample = sample_queue_peek()); sample_queue_pop()) {
        standalone_decode(sample, NULL);
    }
}

ModelOrigin standalone_origin(void) {
    return (ModelOrigin)standalone.origin;
}

StoredModel standalone_stored(void) {
    return standalone.stored;
}

Result standalone_commit(uint16_t length, uint32_t crc) {
    Result result = model_store_check_draft(length, crc);
    if (result != RESULT_DONE) {
        return result;
    }
    // There is no RAM for a second copy, so the draft is judged in the running model's place.
    model_store_read_draft((uint8_t *)&model, sizeof model);
    standalone.load_pending = true;
    if (judge_params(length) != STORED_VALID) {
        return RESULT_MODEL_REFUSED;
    }
    model_store_commit_draft(length, crc);
    return RESULT_DONE;
}

Result standalone_remove(void) {
    Result result = model_store_remove();
    standalone.load_pending |= result == RESULT_DONE;
    return result;
}
