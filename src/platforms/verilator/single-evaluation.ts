// A test bench evaluates a model at both edges of the clock, though nothing happens at the falling one. The harness saves
// that evaluation by clearing the members in which Verilator remembers the clock. Their names, and the functions that
// evaluate a model, differ between versions, so both are read from the C++ that Verilator wrote.
import { readFile, readdir } from "node:fs/promises";
import { join } from "node:path";

/** The test for a rising edge: `(IData)(vlSelf->clk) & (~ (IData)(vlSelf->PREVIOUS))`. */
const RISING_EDGE = /&\s*\(~\s*\(IData\)\(vlSelf(?:->|Ref\.)(__Vtrigr?prev\w+)\)/g;
const CLOCK_RECORD = /_clk(__\d+)?$/;

/** The macro that tells the harness of each way to evaluate, with the declarations that show it to be there. */
const ENTRY_POINTS = {
  GRAFT_EVALUATES_WHOLE: ["void Vdesign___024root___eval(Vdesign___024root* vlSelf);"],
  // From 5.052, the loop over the scheduling regions is in the runtime.
  GRAFT_EVALUATES_BY_REGION: [
    "bool Vdesign___024root___eval_ico(Vdesign___024root* vlSelf, CData/*0:0*/ firstIteration);",
    "bool Vdesign___024root___eval_act(Vdesign___024root* vlSelf);",
    "bool Vdesign___024root___eval_nba(Vdesign___024root* vlSelf);",
  ],
};

/** The harness's macros for the model in `folder`, or undefined if it must be evaluated at both edges. */
export async function singleEvaluationMacros(folder: string): Promise<string | undefined> {
  const read = (name: string): Promise<string> => readFile(join(folder, name), "utf8");
  const records = new Set<string>();
  for (const name of await readdir(folder))
    if (/^Vdesign___024root.*(?<!__Slow)\.cpp$/.test(name))
      for (const [, record] of (await read(name)).matchAll(RISING_EDGE)) records.add(record!);
  if (records.size === 0 || ![...records].every((record) => CLOCK_RECORD.test(record))) return undefined;

  const model = await read("Vdesign.cpp");
  const entryPoint = Object.entries(ENTRY_POINTS).find(([, lines]) => lines.every((line) => model.includes(line)));
  return [
    `#define GRAFT_CLOCK_RECORDS(X) ${Array.from(records, (record) => `X(${record})`).join(" ")}\n`,
    entryPoint ? `#define ${entryPoint[0]}\n` : "",
  ].join("");
}
