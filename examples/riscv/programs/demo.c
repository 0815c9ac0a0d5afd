/*
 * Draws the Mandelbrot set and works out digits of pi, with no C library. Build it with:
 *
 * riscv64-unknown-elf-gcc -march=rv32im -mabi=ilp32 -O2 -ffreestanding -nostdlib -s -Wl,-n,--no-relax,-Ttext=0x80000000 demo.c -o demo.elf
 */

/* Execution starts at the first byte of RAM. The stack grows down from 1 MiB above it. */
__asm__(".globl _start\n"
        "_start: li sp, 0x80100000\n"
        "        j demo");

enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18, NORMAL_EXIT = 0x20026 };

static void semihost(int operation, const void *argument) {
  register int a0 __asm__("a0") = operation;
  register const void *a1 __asm__("a1") = argument;
  __asm__ volatile("slli x0, x0, 31; ebreak; srai x0, x0, 7" : "+r"(a0) : "r"(a1) : "memory");
}

static void print(const char *text) { semihost(SYS_WRITE0, text); }

/* Coordinates are fixed-point numbers. */
enum { FRACTION_BITS = 12, ONE = 1 << FRACTION_BITS, COLUMNS = 72, ROWS = 23, MOST_STEPS = 36 };

static int steps_to_escape(int real, int imaginary) {
  int x = 0, y = 0, steps = 0;
  for (; steps < MOST_STEPS; steps++) {
    int xx = x * x >> FRACTION_BITS, yy = y * y >> FRACTION_BITS;
    if (xx + yy > 4 * ONE) break;
    y = (x * y >> (FRACTION_BITS - 1)) + imaginary;
    x = xx - yy + real;
  }
  return steps;
}

static void draw_mandelbrot(void) {
  static const char shades[] = " .:-=+*#%@";
  for (int row = 0; row < ROWS; row++) {
    char line[COLUMNS + 2];
    for (int column = 0; column < COLUMNS; column++) {
      int steps = steps_to_escape((column - 53) * ONE / 25, (row - ROWS / 2) * ONE / 10);
      line[column] = shades[steps / 4];
    }
    line[COLUMNS] = '\n';
    line[COLUMNS + 1] = 0;
    print(line);
  }
}

enum { DIGITS = 64, TERMS = DIGITS / 4 * 14 };

/* The spigot of Rabinowitz and Wagon, four digits a pass. */
static void print_pi(void) {
  int remainders[TERMS + 1], held = 0;
  char digits[DIGITS + 1], *next = digits;
  for (int term = 1; term <= TERMS; term++) remainders[term] = 2000;
  for (int terms = TERMS; terms > 0; terms -= 14) {
    int carry = 0;
    for (int term = terms; term > 0; term--) {
      carry = carry * term + remainders[term] * 10000;
      remainders[term] = carry % (2 * term - 1);
      carry /= 2 * term - 1;
    }
    int group = held + carry / 10000;
    held = carry % 10000;
    for (int place = 1000; place > 0; place /= 10) *next++ = '0' + group / place % 10;
  }
  *next = 0;
  char whole[] = {digits[0], '.', 0};
  print("pi = ");
  print(whole);
  print(digits + 1);
  print("\n");
}

void demo(void) {
  draw_mandelbrot();
  print_pi();
  semihost(SYS_EXIT, (const void *)NORMAL_EXIT);
}
