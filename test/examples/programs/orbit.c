/* Floating point in software, so multiplications and divisions: a planet goes round its star. */
#include <math.h>
#include <stdio.h>

int main(void) {
  double x = 1, y = 0, vx = 0, vy = 1.1, step = 0.1;
  for (int i = 0; i < 80; i++) {
    double distance = sqrt(x * x + y * y), pull = step / (distance * distance * distance);
    vx -= pull * x;
    vy -= pull * y;
    x += step * vx;
    y += step * vy;
  }
  printf("at %.9f, %.9f with angular momentum %.6f\n", x, y, x * vy - y * vx);
  return 0;
}
