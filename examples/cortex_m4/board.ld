/* Arm's MPS2 board with the AN386 image, cut down to 32 kB of flash and 16 kB of RAM unless the
   link defines flash_size and ram_size. The stack has whatever the variables leave. */

MEMORY
{
    flash (rx) : ORIGIN = 0x00000000, LENGTH = DEFINED(flash_size) ? flash_size : 32000
    ram (rw)   : ORIGIN = 0x20000000, LENGTH = DEFINED(ram_size) ? ram_size : 16000
}

ENTRY(on_reset)

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.*)
        . = ALIGN(4);
        constructors_start = .;
        KEEP(*(SORT(.init_array.*) .init_array))
        constructors_end = .;
    } > flash

    .data : ALIGN(8) {
        data_start = .;
        *(.data .data.*)
        . = ALIGN(4);
        data_end = .;
    } > ram AT > flash
    data_in_flash = LOADADDR(.data);

    .bss (NOLOAD) : {
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        variables_end = .;
    } > ram
    stack_top = ORIGIN(ram) + LENGTH(ram);

    /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
