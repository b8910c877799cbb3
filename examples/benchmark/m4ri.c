/* Reads n, then n + 1 vectors over GF(2), each as a count and that many positions.
   Prints whether the last is in the span of the others. */
#include <m4ri/m4ri.h>
#include <stdio.h>

static int read_column(mzd_t *matrix, int column) {
  int count, position;
  if (scanf("%d", &count) != 1) return 0;
  while (count-- > 0) {
    if (scanf("%d", &position) != 1) return 0;
    mzd_write_bit(matrix, position, column, 1);
  }
  return 1;
}

int main(void) {
  int size;
  if (scanf("%d", &size) != 1) return 2;
  mzd_t *vectors = mzd_init(size, size), *goal = mzd_init(size, 1);
  for (int column = 0; column < size; column++)
    if (!read_column(vectors, column)) return 2;
  if (!read_column(goal, 0)) return 2;
  puts(mzd_solve_left(vectors, goal, 0, 1) == 0 ? "yes" : "no");
  return 0;
}
