// The smallest program that uses the whole decoder, built only to measure it.
#include "model.h"

static Ssvep ssvep;

int main(void) {
    const int32_t counts[DECODER_CHANNELS] = {0};
    ssvep_built_in_params(&ssvep.params);
    ssvep_init(&ssvep);
    return ssvep_validate(&ssvep.params) + ssvep_push(&ssvep, counts) + ssvep_skip(&ssvep, 1);
}
