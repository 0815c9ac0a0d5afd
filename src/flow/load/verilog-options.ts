import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { IDENTIFIER, verilogString } from "../../platforms/verilog-import/request.js";
import type { ImportRequest } from "../../platforms/verilog-import/request.js";
import { CallSite } from "../../reflect/call-site.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { Type } from "../../sim/types.js";
import { requireKnownOptions } from "../option-names.js";

export type PortTypes = Readonly<Record<string, Type<unknown>>>;

/** A relative one starts from the folder of the file that calls `verilog`. */
type Path = string | URL;

export interface VerilogOptions<Inputs extends PortTypes = PortTypes, Outputs extends PortTypes = PortTypes> {
  readonly files: Path | readonly Path[];
  readonly module: string;
  readonly parameters?: Readonly<Record<string, number | bigint | boolean | string>>;
  /** The text of each macro. */
  readonly defines?: Readonly<Record<string, string | number | bigint>>;
  readonly includeFolders?: Path | readonly Path[];
  /** The clock's port. It is usually found without being named. */
  readonly clock?: string;
  /** Types for TypeScript to know. They are checked against the Verilog. */
  readonly inputs?: Inputs;
  readonly outputs?: Outputs;
}

const OPTIONS = ["files", "module", "parameters", "defines", "includeFolders", "clock", "inputs", "outputs"];

function reject(what: string, expected: string, value: unknown): never {
  throw new GraftError(`verilog() needs ${expected} for ${what}, but got ${inspect(value, { depth: 0 })}`);
}

export function requestFrom(options: VerilogOptions): ImportRequest {
  if (!isTable(options)) reject("its argument", "{ files, module }", options);
  requireKnownOptions(options, OPTIONS, "verilog()");
  const { files, module, parameters = {}, defines = {}, includeFolders = [], clock, inputs = {}, outputs = {} } = options;
  for (const [what, table] of Object.entries({ parameters, defines, inputs, outputs }))
    if (!isTable(table)) reject(what, "an object", table);
  const folder = dirname(new CallSite().position?.file ?? "");
  const pathsIn = (what: string, given: unknown): string[] => [given].flat().map((path) => resolve(folder, pathOf(what, path)));
  return {
    files: [...new Set(pathsIn("files", files))],
    includeFolders: pathsIn("includeFolders", includeFolders),
    module: identifier("module", module),
    clock: clock === undefined ? undefined : identifier("clock", clock),
    parameters: texts("parameter", parameters, constant),
    defines: texts("define", defines, macro),
  };
}

const isTable = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);

function pathOf(what: string, path: unknown): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  return typeof path === "string" && !path.includes("\0") ? path : reject(what, "paths or file URLs", path);
}

function identifier(what: string, name: unknown): string {
  return typeof name === "string" && IDENTIFIER.test(name) ? name : reject(what, "a Verilog name", name);
}

function texts(kind: string, table: object, textOf: (what: string, value: unknown) => string): Record<string, string> {
  return Object.fromEntries(
    Object.entries(table).map(([name, value]) => [identifier(`a ${kind}`, name), textOf(`the ${kind} ${name}`, value)]),
  );
}

/** An integer that fits 32 bits is one of Verilog's. A larger one is as wide as it needs to be, and signed only if negative. */
function constant(what: string, value: unknown): string {
  if (typeof value === "string") return verilogString(value);
  if (typeof value !== "bigint" && typeof value !== "boolean" && !Number.isSafeInteger(value))
    reject(what, "an integer, a boolean or a string", value);
  const integer = BigInt(value as number | bigint | boolean);
  const isSigned = integer < 2n ** 31n;
  let width = 32;
  while ((isSigned ? BigInt.asIntN(width, integer) : BigInt.asUintN(width, integer)) !== integer) width++;
  return `${width}'${isSigned ? "s" : ""}h${BigInt.asUintN(width, integer).toString(16)}`;
}

function macro(what: string, value: unknown): string {
  const isText = typeof value === "string" && !/[\r\n]|\\$/.test(value);
  return isText || typeof value === "number" || typeof value === "bigint"
    ? String(value)
    : reject(what, "one line of text, or a number", value);
}
