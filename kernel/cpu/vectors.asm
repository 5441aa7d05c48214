; Every way into the kernel, and the way out. Each stub completes a `struct trap_frame` (trap.h)
; on the kernel stack and calls trap_dispatch.

KERNEL_DATA equ 0x10
STUB_COUNT  equ 48                      ; 32 exceptions and 16 interrupt lines

section .text
extern trap_dispatch

%macro stub 1
trap_stub_%1:
  %if !(%1 == 8 || (%1 >= 10 && %1 <= 14) || %1 == 17 || %1 == 21)
    push 0                              ; the CPU pushes an error code only for the others
  %endif
    push %1
    jmp trap_entry
%endmacro

%assign vector 0
%rep STUB_COUNT
    stub vector
  %assign vector vector + 1
%endrep

global trap_stub_128
    stub 128

global trap_entry, trap_return
trap_entry:
    push ds
    push es
    push fs
    push gs
    pushad
    mov eax, KERNEL_DATA
    mov ds, eax
    mov es, eax
    cld
    push esp
    call trap_dispatch
    add esp, 4
trap_return:
    popad
    pop gs
    pop fs
    pop es
    pop ds
    add esp, 8                          ; vector and error code
    iret

; _Noreturn void trap_resume(struct trap_frame *trap): a new process's first trip to user mode.
global trap_resume
trap_resume:
    mov esp, [esp + 4]
    jmp trap_return

section .rodata
global trap_stubs
trap_stubs:
%assign vector 0
%rep STUB_COUNT
    dd trap_stub_%[vector]
  %assign vector vector + 1
%endrep

section .note.GNU-stack noalloc noexec nowrite progbits

%include "kernel/cpu/unwind.inc"
