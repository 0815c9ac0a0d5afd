/* Bytes, the heap and files: counts the words of the file that its last argument names, in a search tree. */
#include <ctype.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct node { char *word; int count; struct node *children[2]; };

static struct node *root, *commonest;
static int distinct;
static char text[16384];

static void add(const char *word) {
  struct node **link = &root;
  for (int order; *link && (order = strcmp(word, (*link)->word));) link = &(*link)->children[order > 0];
  if (!*link) {
    *link = calloc(1, sizeof **link);
    (*link)->word = strdup(word);
    distinct++;
  }
  (*link)->count++;
  if (!commonest || (*link)->count > commonest->count) commonest = *link;
}

int main(int argc, char **argv) {
  int length = read(open(argv[argc - 1], O_RDONLY), text, sizeof text - 1);
  for (int i = 0; i < length; i++) text[i] = isalpha(text[i]) ? tolower(text[i]) : ' ';
  for (char *word = strtok(text, " "); word; word = strtok(NULL, " ")) add(word);
  printf("%d distinct words; \"%s\" comes %d times\n", distinct, commonest->word, commonest->count);
  return 0;
}
