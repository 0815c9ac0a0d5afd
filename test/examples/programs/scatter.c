/* A working set far beyond the cache: threads a list through 240 MiB, then follows it. */
#include <stdio.h>

struct node { struct node *next; unsigned value; };

enum { NODES = 1500, SLOTS = (240 << 20) / sizeof(struct node) };

int main(void) {
  struct node *slots = (struct node *)0x80800000, *head = NULL;
  for (unsigned i = 0, slot = 0; i < NODES; i++, slot = (slot + 7654321) % SLOTS) {
    slots[slot] = (struct node){head, i * slot};
    head = &slots[slot];
  }
  unsigned length = 0, digest = 0;
  for (; head; head = head->next, length++) digest = digest * 31 + head->value;
  printf("%u nodes, digest %08x\n", length, digest);
  return 0;
}
