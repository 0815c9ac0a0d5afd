/* Times a loop of 1,000,000 cycles in each of the ways on offer. */
#include <semihost.h>
#include <stdio.h>
#include <time.h>

int main(void) {
  clock_t start = clock();
  __asm__ volatile("li t0, 500000; 1: addi t0, t0, -1; bnez t0, 1b" ::: "t0");
  long milliseconds = (clock() - start) / (CLOCKS_PER_SEC / 1000);
  printf("%ld ms, %d cs, %d s, %d Hz\n", milliseconds, (int)sys_semihost_clock(), (int)sys_semihost_time(), (int)sys_semihost_tickfreq());
  return 0;
}
