// The smallest program that uses the whole decoder, built only to measure it.
#include "model.h"

static Clench clench;

int main(void) {
    const int32_t counts[DECODER_CHANNELS] = {0};
    clench_built_in_params(&clench.params);
    clench_init(&clench);
    return clench_validate(&clench.params) + clench_push(&clench, counts) + clench_skip(&clench, 1);
}
