/* Lays the runtime out as a whole static executable. lampc appends a program's code and data to
   these sections, so each has room after it. They lie above the first 4 GiB, which is left to the
   arena and the compact heap, and within 2 GiB of each other, which is as far as code can reach. */

ENTRY(_start)

SECTIONS {
  /* The file's headers come before it, in the same page. Only generated code calls `lamp_*`. */
  .text 0x200000400 : { KEEP(*(.text*.lamp_*)) *(.text .text.*) }
  .rodata 0x220000000 : { *(.rodata .rodata.*) }
  /* The zeroed data is in the file too, so that more can follow it. */
  .data 0x240000000 : { *(.data .data.* .got .got.plt .bss .bss.*) }
  /DISCARD/ : { *(.eh_frame .gcc_except_table*) }
}
