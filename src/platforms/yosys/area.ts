import type { Circuit, CircuitRole } from "../../hdl-gen/netlist/netlist.js";
import { circuitsOf } from "../../hdl-gen/netlist/traverse.js";
import { moduleNameOf, printVerilog, topOf } from "../../hdl-gen/verilog/print.js";
import type { VerilogFile } from "../../hdl-gen/verilog/print.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { allFinished } from "../all-finished.js";
import type { BuildCache } from "../build-cache.js";
import { FAMILIES, resourcesOf, synthesisCommand } from "./families.js";
import type { Family, Resources } from "./families.js";
import { RESULT_FILE, runYosys } from "./run-yosys.js";

/** The module's own logic, without that of the modules inside it, summed over its instances. */
export interface ModuleArea extends Resources {
  readonly name: string;
  readonly role: CircuitRole;
  readonly instances: number;
}

export interface AreaReport {
  readonly family: Family;
  /** From synthesis of the flattened design. */
  readonly total: Resources;
  /** From synthesis of each module alone, so they need not add up to `total`. The one with most LUTs is first. */
  readonly modules: readonly ModuleArea[];
}

export interface AreaOptions {
  readonly family: Family;
  readonly cache: BuildCache;
  /** False leaves `modules` empty, and saves the synthesis that fills it. */
  readonly perModule?: boolean | undefined;
  /** Called only when something is synthesised. */
  readonly onProgress?: ((line: string) => void) | undefined;
}

/** For each module, its cells as pairs of type and count. */
type CellCounts = ReadonlyMap<string, readonly (readonly [string, number])[]>;

export async function estimateArea(files: readonly VerilogFile[], options: AreaOptions): Promise<AreaReport> {
  const { family, perModule = true } = options;
  if (!FAMILIES.includes(family)) throw new UsageError(`There is no FPGA family ${family}. Choose from ${FAMILIES.join(", ")}.`);
  const top = topOf(files);
  const [flattened, separate] = await allFinished([
    countCells(files, "flattened", options),
    perModule && files.length > 1
      ? countCells(printVerilog(top.circuit, { uniformParameters: true }), "hierarchical", options)
      : undefined,
  ]);
  const total = resourcesOf(family, flattened.get(moduleNameOf(top))!);
  return { family, total, modules: perModule ? moduleRows(files, separate ?? flattened, family) : [] };
}

/** The design as generic gates and flip-flops, in one module. Unspecified values become zeros. */
export function synthesizeToVerilog(files: readonly VerilogFile[], cache: BuildCache): Promise<string> {
  return runYosys(
    files,
    [
      `synth -flatten -top ${moduleNameOf(topOf(files))}`,
      "setundef -zero -init -undriven",
      // Simulators are slow over a wide net whose bits have separate drivers.
      "splitnets",
      "opt_clean -purge",
      `write_verilog -noattr ${RESULT_FILE}`,
    ],
    cache,
  );
}

async function countCells(
  files: readonly VerilogFile[],
  style: "flattened" | "hierarchical",
  options: AreaOptions,
): Promise<CellCounts> {
  const { family, cache, onProgress } = options;
  // The steps from `check` on only rename cells, and are slow.
  const commands = [
    `${synthesisCommand(family, style)} -top ${moduleNameOf(topOf(files))} -run :check`,
    `tee -q -o ${RESULT_FILE} stat -json`,
  ];
  const progress = `Synthesising ${style === "flattened" ? "the design" : "each module"} for ${family} with Yosys`;
  const statistics = await runYosys(files, commands, cache, () => onProgress?.(progress));
  const { modules } = JSON.parse(statistics) as { modules: Record<string, { num_cells_by_type: Record<string, number> }> };
  return new Map(
    Object.entries(modules).map(([name, module]) => [name.replace(/^\\/, ""), Object.entries(module.num_cells_by_type)]),
  );
}

function moduleRows(files: readonly VerilogFile[], cells: CellCounts, family: Family): ModuleArea[] {
  const counts = instanceCounts(topOf(files).circuit);
  const moduleNames = new Set(files.map(moduleNameOf));
  return files
    .map((file) => {
      const name = moduleNameOf(file);
      const instances = counts.get(file.circuit)!;
      // Synthesis removes a module whose outputs nothing uses.
      const own = (cells.get(name) ?? []).filter(([type]) => !moduleNames.has(type));
      return {
        name,
        role: file.circuit.role,
        instances,
        ...resourcesOf(
          family,
          own.map(([type, count]) => [type, count * instances]),
        ),
      };
    })
    .sort((a, b) => b.luts - a.luts);
}

function instanceCounts(top: Circuit): Map<Circuit, number> {
  const counts = new Map([[top, 1]]);
  for (const parent of circuitsOf(top).reverse()) {
    for (const { circuit } of parent.instances) counts.set(circuit, (counts.get(circuit) ?? 0) + counts.get(parent)!);
  }
  return counts;
}
