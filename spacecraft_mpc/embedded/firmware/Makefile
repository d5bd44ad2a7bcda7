# make BOARD=microbit CPU=cortex-m0
BOARD ?= mps2-an385
CPU ?= cortex-m3
SOURCES = $(wildcard ../*.c *.c) boards/$(BOARD).c

$(BOARD).elf: $(SOURCES) $(wildcard ../*.h *.h *.ld) boards/$(BOARD).ld
	arm-none-eabi-gcc -mcpu=$(CPU) -mthumb -O2 -Wall -Wextra -ffreestanding -nostdlib \
	    -ffunction-sections -fdata-sections -I. -I.. $(SOURCES) \
	    -T boards/$(BOARD).ld -Wl,--gc-sections -lgcc -o $@
