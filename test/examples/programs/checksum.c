/* Table look-ups and shifts: the CRC-32 of the standard check string, and of a generated block. */
#include <stdint.h>
#include <stdio.h>

static uint32_t table[256];
static uint8_t block[8192];

static uint32_t crc32(const uint8_t *bytes, int length) {
  uint32_t crc = ~0u;
  for (int i = 0; i < length; i++) crc = table[(crc ^ bytes[i]) & 0xff] ^ crc >> 8;
  return ~crc;
}

int main(void) {
  for (uint32_t i = 0; i < 256; i++) {
    table[i] = i;
    for (int bit = 0; bit < 8; bit++) table[i] = table[i] >> 1 ^ (table[i] & 1 ? 0xedb88320 : 0);
  }
  for (unsigned i = 0; i < sizeof block; i++) block[i] = table[i & 0xff] >> (i >> 8);
  printf("check %08lx, block %08lx\n", crc32((const uint8_t *)"123456789", 9), crc32(block, sizeof block));
  return 0;
}
