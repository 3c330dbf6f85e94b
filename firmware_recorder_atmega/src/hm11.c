// A command has no line ending: the module takes a pause for its end, and answers "OK...".
#include "hm11.h"

#include "flash.h"

enum { ANSWER_MS = 300, BAUD_COUNT = 3, COMMAND_COUNT = 7 };

// Ours, then those that modules leave the factory with.
static const FLASH uint32_t bauds[BAUD_COUNT] = {HM11_BAUD, 9600, 115200};

// The module keeps all of this. The baud rate comes last, so it shows that the rest was sent.
static const FLASH char commands[COMMAND_COUNT][sizeof "AT+NAMEMindlark"] = {
    "AT+BAUD?", // a bare "AT" would hang up on a connected host
    "AT+NAMEMindlark",
    "AT+NOTI1", // say "OK+LOST" when the host is gone
    "AT+COMI2", // ask for a connection interval of at least 15 ms, the shortest that Apple allows,
    "AT+COMA2", // and at most 15 ms
    "AT+BAUD3", // 57600, after the restart
    "AT+RESET",
};

static void send_next_command(Hm11 *module, Uart *uart) {
    for (Text text = commands[module->commands_sent++]; *text; text++) {
        uint8_t byte = (uint8_t)*text;
        uart_write(uart, &byte, 1);
    }
    module->sent_ms = clock_ms();
}

static void finish(Hm11 *module, Uart *uart) {
    uart_set_baud(uart, HM11_BAUD);
    module->finished = true;
}

void hm11_serve(Hm11 *module, Uart *uart) {
    if (module->commands_sent == 0) {
        send_next_command(module, uart);
    } else if ((uint16_t)(clock_ms() - module->sent_ms) < ANSWER_MS) {
        return;
    } else if (module->answered) {
        // Only the first answer matters: an old module does not know every command.
        if (module->baud_index == 0 || module->commands_sent == COMMAND_COUNT) {
            finish(module, uart);
        } else {
            send_next_command(module, uart);
        }
    } else if (++module->baud_index == BAUD_COUNT) {
        finish(module, uart);
    } else {
        uart_set_baud(uart, bauds[module->baud_index]);
        module->commands_sent = 0;
    }
}

bool hm11_hear(Hm11 *module, uint8_t byte) {
    static const FLASH char lost[] = "OK+LOST";
    module->heard = byte == lost[module->heard] ? module->heard + 1 : byte == 'O';
    module->answered |= module->heard == sizeof "OK" - 1;
    if (module->heard < sizeof lost - 1) {
        return false;
    }
    module->heard = 0;
    return true;
}

void hm11_host_spoke(Hm11 *module) {
    module->finished |= module->baud_index == 0;
}
