// Runs a bare AVR program in simavr until it exits, and exits as it did. A second argument names a
// chip other than the ATmega2560, and then the deepest stack goes to standard error too.
// GPIOR1 reads standard input and GPIOR0 writes standard output. Cycles count while GPIOR2 is 1;
// their total and their longest stretch go to standard error.
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdio.h>
#include <stdlib.h>

enum { GPIOR0 = 0x3E, GPIOR1 = 0x4A, GPIOR2 = 0x4B, RETURN_REGISTER = 24 };

static unsigned long long started, total, longest;

static void discard_log(avr_t *avr, const int level, const char *format, va_list arguments) {
    (void)avr, (void)level, (void)format, (void)arguments;
}

static uint8_t read_input(avr_t *avr, avr_io_addr_t address, void *self) {
    (void)avr, (void)address, (void)self;
    return (uint8_t)getchar();
}

static void write_register(avr_t *avr, avr_io_addr_t address, uint8_t value, void *self) {
    (void)self;
    if (address == GPIOR0) {
        putchar(value);
    } else if (value) {
        started = avr->cycle;
    } else {
        total += avr->cycle - started;
        longest = avr->cycle - started > longest ? avr->cycle - started : longest;
    }
}

int main(int count, char **arguments) {
    static elf_firmware_t firmware;
    avr_global_logger_set(discard_log);
    if (count < 2 || elf_read_firmware(arguments[1], &firmware) != 0) {
        return 100;
    }
    avr_t *avr = avr_make_mcu_by_name(count > 2 ? arguments[2] : "atmega2560");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_register_io_read(avr, GPIOR1, read_input, NULL);
    avr_register_io_write(avr, GPIOR0, write_register, NULL);
    avr_register_io_write(avr, GPIOR2, write_register, NULL);
    unsigned lowest_stack = avr->ramend, last_stack = 0, steps_held = 0;
    // avr-libc's exit is a jump to itself.
    while (avr->flash[avr->pc] != 0xFF || avr->flash[avr->pc + 1] != 0xCF) {
        if (avr_run(avr) != cpu_Running) {
            return 101;
        }
        unsigned stack = avr->data[R_SPL] | avr->data[R_SPH] << 8;
        // The pointer is written a byte at a time, so a value counts only once it has lasted.
        steps_held = stack == last_stack ? steps_held + 1 : 0;
        last_stack = stack;
        lowest_stack = steps_held >= 2 && stack < lowest_stack ? stack : lowest_stack;
    }
    fprintf(stderr, "%llu %llu\n", total, longest);
    if (count > 2) {
        fprintf(stderr, "%u\n", avr->ramend - lowest_stack);
    }
    return avr->data[RETURN_REGISTER];
}
