import { testPrograms } from "./riscv-all-support.js";

testPrograms([
  ["queens.c", "rv32im", "9 queens: 352", {}],
  ["orbit.c", "rv32im", "angular momentum 1.100000", {}],
  ["checksum.c", "rv32im", "check cbf43926", {}],
]);
