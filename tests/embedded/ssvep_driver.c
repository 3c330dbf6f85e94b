// Reads SSVEP parameters, then conversions, and writes decisions.
#include <math.h>

#include "decoder_latch.h"
#include "decoder_ssvep.h"
#include "driver_io.h"

static Ssvep ssvep;

// As the host makes it of the evidence.
static uint16_t second_probability(void) {
    float total = 0.0f;
    for (uint8_t light = 0; light < ssvep.params.light_count; light++) {
        total += (float)expf(ssvep.decision.evidence[light] - ssvep.decision.evidence[1]);
    }
    return total >= 1.0f ? (uint16_t)(65535.0f / total) : 0;
}

int main(void) {
    read_bytes(&ssvep.params, sizeof ssvep.params);
    if (!ssvep_validate(&ssvep.params)) {
        return REFUSED;
    }
    ssvep_init(&ssvep);
    while (read_record()) {
        TIME(1);
        bool decided =
            record.lost ? ssvep_skip(&ssvep, record.lost) : ssvep_push(&ssvep, record.counts);
        TIME(0);
        write_decision(decided, ssvep.decision.abstained, decided ? second_probability() : 0,
                       ssvep.decision.command,
                       strongest(ssvep.decision.evidence, ssvep.params.light_count));
    }
    return 0;
}
