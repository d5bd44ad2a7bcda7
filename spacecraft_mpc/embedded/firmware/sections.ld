/* Included by each board's script, after it has declared FLASH and RAM. */
ENTRY(on_reset)

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text*) } > FLASH
    .rodata : { *(.rodata*) } > FLASH
    /DISCARD/ : { *(.eh_frame) }
    .ARM.exidx : { *(.ARM.exidx*) . = ALIGN(4); } > FLASH
    .data : ALIGN(4) { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
    .bss : ALIGN(4) { bss_start = .; *(.bss*) *(COMMON) . = ALIGN(4); bss_end = .; } > RAM
    data_image = LOADADDR(.data);
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
}

/* core_stack is the figure that `spacecraft-mpc certify` prints; the link adds its own. */
PROVIDE(core_stack = 2048);
ASSERT(bss_end + core_stack + 256 <= stack_top, "no room for the stack")
