/* The emulated machine's whole firmware: a 64 KiB ROM that jumps to the PVH entry point of a kernel
 * that is already in memory. That saves emulating a BIOS, a boot loader, a disk and decompression.
 *
 * bochs-runner defines KERNEL, ENTRY, INITRD, INITRD_SIZE, MEMORY and CMDLINE. */

#define ROM 0xf0000
#define AT(label) (ROM + label - rom)

        .code16
rom:    cli
        lgdtl   %cs:gdt_pointer - rom
        mov     $0x11, %eax                     /* protected mode, caches on */
        mov     %eax, %cr0
        ljmpl   $8, $AT(flat)

        .code32
flat:   mov     $16, %eax
        mov     %eax, %ds
        mov     %eax, %es
        mov     %eax, %ss

        /* Bochs reads the memory image into one run of host memory, but maps guest memory onto that
         * run in the order of first use. Touching the image in order makes the two agree. */
        mov     $KERNEL, %esi
1:      mov     (%esi), %eax
        add     $4096, %esi
        cmp     $INITRD + INITRD_SIZE + 4096, %esi
        jb      1b

        mov     $AT(start_info), %ebx
        mov     $ENTRY, %eax
        jmp     *%eax

        .balign 8
gdt:    .quad   0, 0x00cf9b000000ffff, 0x00cf93000000ffff       /* null, flat code, flat data */
gdt_pointer:
        .word   gdt_pointer - gdt - 1
        .long   AT(gdt)

        .balign 8
start_info:                                     /* struct hvm_start_info */
        .long   0x336ec578, 1, 0, 1             /* magic, version, flags, module count */
        .quad   AT(module), AT(cmdline), 0      /* the 0: no ACPI tables */
        .quad   AT(memory_map), 2
module: .quad   INITRD, INITRD_SIZE, 0, 0
memory_map:                                     /* start, length, type (1 is RAM) */
        .quad   0, 0x9f000, 1
        .quad   0x100000, MEMORY - 0x100000, 1
cmdline:
        .asciz  CMDLINE

        .code16
        .org    0xfff0                          /* the reset vector */
        ljmp    $ROM >> 4, $0
        .org    0x10000
