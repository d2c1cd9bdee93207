#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef unsigned __int128 wide;

static uint64_t power(uint64_t base, uint64_t exponent, uint64_t modulus) {
  uint64_t result = 1;
  for (; exponent != 0; exponent /= 2) {
    if (exponent % 2 == 1) result = (wide)result * base % modulus;
    base = (wide)base * base % modulus;
  }
  return result;
}

int main(int count, char **arguments) {
  uint64_t found = 0;
  for (uint64_t n = strtoull(arguments[count - 1], NULL, 10); n != 0; n--) {
    uint64_t candidate = 20000000000000 + n;
    found += power(3, candidate - 1, candidate) == 1;
  }
  printf("%" PRIu64 "\n", found);
}
