/* Prints its arguments, then works on files in its folder, sometimes wrongly, and prints what each call returns. */
#include <semihost.h>
#include <stdio.h>

#define SHOW(call) printf("%d: %d\n", __LINE__, (int)(call))
#define FAILS(call) SHOW(call), SHOW(sys_semihost_errno())

int main(int argc, char **argv) {
  for (int i = 2; i < argc; i++) printf("[%s]\n", argv[i]);

  char text[32] = {0};
  int input = sys_semihost_open("inner/input", SH_OPEN_R);
  SHOW(sys_semihost_flen(input));
  SHOW(sys_semihost_istty(input));
  SHOW(sys_semihost_read(input, text, 4));
  SHOW(sys_semihost_read(input, text + 4, 20));
  SHOW(sys_semihost_read(input, text, 20));
  SHOW(sys_semihost_write(input, "no", 2));
  puts(text);

  int output = sys_semihost_open("draft", SH_OPEN_W_PLUS_B);
  SHOW(sys_semihost_write(output, text, 10));
  SHOW(sys_semihost_seek(output, 2));
  SHOW(sys_semihost_write(output, "--", 2));
  SHOW(sys_semihost_rename("draft", "output"));
  SHOW(sys_semihost_read(output, text, 3));
  SHOW(sys_semihost_close(output));
  puts(text);

  SHOW(sys_semihost_flen(sys_semihost_open("emptied", SH_OPEN_W)));
  SHOW(sys_semihost_remove("emptied"));
  FAILS(sys_semihost_remove("emptied"));
  FAILS(sys_semihost_open("input", 12));
  FAILS(sys_semihost_open("missing", SH_OPEN_R_PLUS));
  FAILS(sys_semihost_open("inner", SH_OPEN_W));
  FAILS(sys_semihost_rename("missing", "other"));
  FAILS(sys_semihost_seek(99, 0));
  SHOW(sys_semihost_iserror(-1));
  SHOW(sys_semihost_iserror(1));
  return 0;
}
