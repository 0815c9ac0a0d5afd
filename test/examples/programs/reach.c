/* Tries the operation in its first argument on the name in its second, and exits with errno, or 0. */
#include <semihost.h>
#include <string.h>

static int attempt(const char *operation, const char *name) {
  if (!strcmp(operation, "read")) return sys_semihost_open(name, SH_OPEN_R);
  if (!strcmp(operation, "write")) return sys_semihost_open(name, SH_OPEN_W);
  if (!strcmp(operation, "remove")) return sys_semihost_remove(name);
  if (!strcmp(operation, "take")) return sys_semihost_rename(name, "taken");
  if (!strcmp(operation, "replace")) return sys_semihost_rename("own", name);
  return sys_semihost_write(sys_semihost_open(name, SH_OPEN_A), "!", 1);
}

int main(int argc, char **argv) {
  return attempt(argv[argc - 2], argv[argc - 1]) < 0 ? sys_semihost_errno() : 0;
}
