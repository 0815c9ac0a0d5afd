/* Leans on the C library: the heap, sorting, floating-point formatting, arguments and the exit status. */
#include <stdio.h>
#include <stdlib.h>

static int count = 40; /* Initialised data is loaded at one address and used at another. */

static int compare(const void *left, const void *right) {
  double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

int main(int argc, char **argv) {
  count += argc;
  double *values = malloc(count * sizeof *values), sum = 0;
  for (int i = 0; i < count; i++) sum += values[i] = (rand() % 20001 - 10000) / 7.0;
  qsort(values, count, sizeof *values, compare);
  for (int i = 0; i < count; i += 6) printf("%2d: %f\n", i, values[i]);
  printf("mean %f\n", sum / count);
  free(values);

  for (int i = 0; i < argc; i++) printf("argument %s\n", argv[i]);
  fputs("standard error\n", stderr);
  printf("\xef\xbb\xbfπ ≈ %.3f 🎉\r\n%cno final newline", 355.0 / 113, 0);
  return 256 + 42;
}
