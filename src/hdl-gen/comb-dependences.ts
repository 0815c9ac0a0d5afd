import { ModelState } from "../frontend/facts/model-state.js";
import { importedAs } from "../frontend/imported/instance.js";
import { Worklist } from "../frontend/lower-model.js";
import type { LoweredBlock } from "../frontend/lower-model.js";
import { GraftError } from "../reflect/diagnostics.js";
import { Reflector } from "../reflect/reflector.js";
import type { Design } from "../sim/elaborate.js";
import type { Net } from "../sim/net.js";
import type { ProcessPart } from "../sim/processes.js";
import type { DependenceOracle } from "../sim/settler.js";
import { convertIfs } from "./passes/convert-ifs.js";
import { Dependences } from "./passes/dependences.js";

/** Finds, when the software kernel asks, which inputs each output of a `comb` depends on. */
export function dependenceOracle(design: Design): DependenceOracle {
  const known = new Map<ProcessPart, ReturnType<DependenceOracle>>();
  return (process) => (known.has(process) ? known.get(process) : known.set(process, analyse(design, process)).get(process));
}

function analyse(design: Design, process: ProcessPart): ReturnType<DependenceOracle> {
  // Such a comb reads only what all its outputs need.
  if (importedAs(process.module)) return undefined;
  return Reflector.use((reflector) => {
    const model = new ModelState(design, reflector, () => undefined);
    let found: ReturnType<DependenceOracle>;
    // Other processes may change any field, so each round stops taking the numbers that it met as fixed. If that
    // makes the code too general to compile, the previous answer stands: the kernel checks every value that it yields.
    for (let block = tryToLower(model, process); block; block = tryToLower(model, process)) {
      const dependences = new Dependences(convertIfs(block.tasks[0]!));
      found = new Map(
        [...dependences.ofOutputs()].map(([signal, mask]) => [signal as Net, dependences.signalsIn(mask) as Net[]]),
      );
      const numbers = [...block.state.slots].filter(({ home, shape }) => home.kind === "field" && shape[0]?.kind === "scalar");
      const fixed = [...numbers, ...block.state.regions].filter(({ mutable }) => !mutable);
      if (fixed.length === 0) break;
      for (const data of fixed) data.makeHostWritable();
    }
    return found;
  });
}

function tryToLower(model: ModelState, process: ProcessPart): LoweredBlock | undefined {
  try {
    const [block] = new Worklist(model, [[process]]).settle();
    return block!.refusals.length === 0 ? block : undefined;
  } catch (error) {
    if (error instanceof GraftError) return undefined;
    throw error;
  }
}
