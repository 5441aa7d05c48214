; int user_bytes_copy(void *to, const void *from, size_t size)
;
; The only kernel code that touches user memory. It takes page faults like any program; if one
; cannot be served, the handler resumes it at user_bytes_failed.

EFAULT equ 14

section .text
global user_bytes_copy, user_bytes_failed
user_bytes_copy:
    push ebp
    mov ebp, esp
    push esi
    push edi
    mov edi, [ebp + 8]
    mov esi, [ebp + 12]
    mov ecx, [ebp + 16]
    shr ecx, 2
    rep movsd
    mov ecx, [ebp + 16]
    and ecx, 3
    rep movsb
    xor eax, eax
    jmp user_bytes_done
user_bytes_failed:
    mov eax, -EFAULT
user_bytes_done:
    pop edi
    pop esi
    pop ebp
    ret

section .note.GNU-stack noalloc noexec nowrite progbits
