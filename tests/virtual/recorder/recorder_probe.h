/* Building blocks for the test programs in test_recorder_chips.py. Used rightly, they keep to the
 * ADS1299's datasheet. */
#define F_CPU 16000000UL
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/delay.h>

#define INLINE static inline __attribute__((always_inline))

enum { STANDBY = 0x04, RESET = 0x06, START = 0x08, STOP = 0x0A, RDATAC = 0x10, SDATAC = 0x11 };

INLINE void begin(void) {
    PORTB = 1;
    DDRB = DDRL = 7;
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(CPHA);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0); /* 1,000,000 baud */
}

INLINE void send(uint8_t byte) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

/* Ends the boot, and waits until the test has opened the port. */
INLINE void report(void) {
    send('$');
    loop_until_bit_is_set(UCSR0A, RXC0);
}

INLINE void end(void) {
    send('$');
    sleep_enable();
    sei();
    for (;;)
        sleep_cpu();
}

INLINE uint8_t spi(uint8_t byte) {
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);
    return SPDR;
}

INLINE void select(void) {
    PORTB &= ~1;
}

INLINE void deselect(void) {
    _delay_us(2);
    PORTB |= 1;
    _delay_us(1);
}

INLINE void command(uint8_t opcode) {
    select();
    spi(opcode);
    deselect();
}

INLINE uint8_t one_register(uint8_t opcode, uint8_t value) {
    select();
    spi(opcode);
    spi(0);
    value = spi(value);
    deselect();
    return value;
}

#define put(address, value) one_register(0x40 | (address), value)
#define get(address) one_register(0x20 | (address), 0)

INLINE void power_up(void) {
    PORTL = 2;
    _delay_ms(130);
    PORTL = 6;
    _delay_us(10);
}

INLINE void await_data(void) {
    loop_until_bit_is_clear(PINE, 4);
}

INLINE void stream(int frames) {
    command(RDATAC);
    command(START);
    while (frames--) {
        await_data();
        select();
        for (int i = 0; i < 27; i++)
            send(spi(0));
        deselect();
    }
}
