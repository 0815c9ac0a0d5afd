/* Traps and atomics: a task takes tickets under a lock, and calls its kernel through ecall now and then. */
#include <stdatomic.h>
#include <stdio.h>

__asm__(".option arch, +zicsr");

#define READ(csr) ({ unsigned value; __asm__ volatile("csrr %0, " #csr : "=r"(value)); value; })

static atomic_uint lock, tickets, product = 1;
static volatile unsigned calls, causes;

static void __attribute__((interrupt("machine"))) kernel(void) {
  calls++;
  causes |= 1u << READ(mcause);
  atomic_fetch_xor(&product, atomic_load(&tickets));
  __asm__ volatile("csrw mepc, %0" ::"r"(READ(mepc) + 4));
}

int main(void) {
  __asm__ volatile("csrw mtvec, %0" ::"r"(kernel));
  for (int round = 0; round < 10; round++) {
    for (int i = 0; i < 1000; i++) {
      while (atomic_exchange(&lock, 1)) {}
      unsigned ticket = atomic_fetch_add(&tickets, 1), old = atomic_load(&product);
      while (!atomic_compare_exchange_weak(&product, &old, old * 33 + ticket)) {}
      atomic_fetch_and(&lock, 0);
    }
    __asm__ volatile("ecall" ::: "memory");
  }
  __asm__ volatile("unimp" ::: "memory");
  printf("%u tickets, product %08x, %u traps with causes %x\n", tickets, product, calls, causes);
  return calls;
}
