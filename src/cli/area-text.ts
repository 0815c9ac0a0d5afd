import type { AreaReport } from "../platforms/yosys/area.js";
import type { Resources } from "../platforms/yosys/families.js";
import { grouped, table } from "./format.js";

export function areaText({ family, total, modules }: AreaReport): string {
  const figures = ({ luts, flipFlops, blockRams, dsps }: Resources): string[] => [luts, flipFlops, blockRams, dsps].map(grouped);
  const rows = [
    ["Module", "Role", "Instances", "LUTs", "Flip-flops", "Block RAMs", "DSPs"],
    ...modules.map((module) => [module.name, module.role, grouped(module.instances), ...figures(module)]),
    ["Total", "", "", ...figures(total)],
  ];
  const caveat =
    modules.length > 1 ? ["", "Each row is synthesised alone and the total as a whole, so the rows need not add up to it."] : [];
  return [`Area on ${family}. This is Yosys's estimate, before placement.`, "", ...table("llrrrrr", rows), ...caveat, ""].join(
    "\n",
  );
}
