/* Recursion and branches: counts the ways to place queens on boards of growing size. */
#include <stdio.h>

static int placements(unsigned board, unsigned columns, unsigned left, unsigned right) {
  if (columns == board) return 1;
  int count = 0;
  for (unsigned open = board & ~(columns | left | right); open; open &= open - 1) {
    unsigned square = open & -open;
    count += placements(board, columns | square, (left | square) << 1, (right | square) >> 1);
  }
  return count;
}

int main(void) {
  for (int side = 4; side <= 9; side++) printf("%d queens: %d\n", side, placements((1u << side) - 1, 0, 0, 0));
  return 0;
}
