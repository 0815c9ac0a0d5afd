/* Makes semihosting calls directly, some of them wrongly, and prints what they return. */
#include <semihost.h>
#include <stdio.h>

#define SHOW(call) printf(#call " = %d\n", (int)(call))

int main(void) {
  char bytes[8] = {0};
  int features = sys_semihost_open(":semihosting-features", SH_OPEN_R);
  int terminal = sys_semihost_open(":tt", SH_OPEN_A);
  SHOW(features);
  SHOW(terminal);
  SHOW(sys_semihost_flen(features));
  SHOW(sys_semihost_read(features, bytes, 3));
  SHOW(sys_semihost_read(features, bytes + 3, 4));
  SHOW(sys_semihost_read(features, bytes, 4));
  sys_semihost_write0(bytes);
  SHOW(sys_semihost_write(terminal, "through :tt\n", 12));
  SHOW(sys_semihost_write(terminal, "", 0));
  SHOW(sys_semihost_get_cmdline(bytes, 2));
  SHOW(sys_semihost_errno());

  SHOW(sys_semihost_close(features));
  SHOW(sys_semihost_close(features));
  SHOW(sys_semihost_errno());
  SHOW(sys_semihost_flen(features));
  SHOW(sys_semihost_read(features, bytes, 4));
  SHOW(sys_semihost_write(features, "lost", 4));
  SHOW(sys_semihost_open(":tt", SH_OPEN_A));
  sys_semihost_exit(ADP_Stopped_RunTimeErrorUnknown, 0);
}
