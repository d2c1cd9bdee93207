#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments) {
  uint64_t state = 1;
  for (uint64_t n = strtoull(arguments[count - 1], NULL, 10); n != 0; n--) {
    state = state * 2862933555777941757 + 3037000493;
  }
  printf("%" PRIu64 "\n", state);
}
