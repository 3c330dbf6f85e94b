// Reads clench parameters, then conversions, and writes decisions.
#include "decoder_clench.h"
#include "driver_io.h"

static Clench clench;

int main(void) {
    read_bytes(&clench.params, sizeof clench.params);
    if (!clench_validate(&clench.params)) {
        return REFUSED;
    }
    clench_init(&clench);
    while (read_record()) {
        TIME(1);
        bool decided =
            record.lost ? clench_skip(&clench, record.lost) : clench_push(&clench, record.counts);
        TIME(0);
        write_decision(decided, clench.decision.abstained,
                       (uint16_t)(65534.0f * clench.decision.intent), clench.decision.command, 0);
    }
    return 0;
}
