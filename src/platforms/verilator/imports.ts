// Runs imported Verilog on the host: the user's own text, Verilated.
import type { Scalar, Simulator } from "../../frontend/imported/instance.js";
import type { ImportedInput, ImportedLogic, ImportedPort, Preprocessed } from "../../frontend/imported/logic.js";
import { readWide, writeWide } from "../../host-runtime/link/bits.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { BuildOptions } from "./build-options.js";
import { buildRecipe } from "./build.js";
import { WRAPPER, layOutWords, wordsOf, wrapperText } from "./import-wrapper.js";
import type { WordLayout } from "./import-wrapper.js";
import { loadFunctions } from "./library.js";
import type { Handle } from "./library.js";

/** The functions of native/verilator-import.cpp. */
interface Harness {
  lastFailure(): string;
  open(): Handle | null;
  evaluate(model: Handle, variant: number, words: Uint32Array, inputWords: number, ticks: boolean): boolean;
  close(model: Handle): void;
}

const PROTOTYPES = {
  lastFailure: "const char *graft_last_failure()",
  open: "void *graft_open()",
  evaluate: "bool graft_evaluate(void *model, int32_t variant, void *words, int32_t inputWords, bool ticks)",
  close: "void graft_close(void *model)",
};

/** A loop that assigns to an array with `<=` compiles only if it is unrolled. */
const FLAGS = ["--x-assign", "0", "--x-initial", "0", "--unroll-count", "4096", "--unroll-stmts", "1000000", "+1364-2005ext+v"];

/** A Verilated wrapper, which holds one instance of each variant. */
interface NativeModel {
  readonly harness: Harness;
  readonly handle: Handle;
}

/** A test may read ports after its run, so a model lasts for as long as something holds it. */
const unused = new FinalizationRegistry<() => void>((close) => close());

/** One simulator for each of the instances, which must have the same sources. */
export async function openSimulators(instances: readonly ImportedLogic[], options: BuildOptions): Promise<Simulator[]> {
  const variantOf = ({ instantiation, clock }: ImportedLogic): string => `${instantiation} ${clock}`;
  const variants = new Map(instances.map((logic) => [variantOf(logic), logic]));
  const keys = [...variants.keys()];
  const harness = await loadFunctions<Harness>(await build([...variants.values()], options), PROTOTYPES);
  const models: NativeModel[] = [];
  const taken = keys.map(() => 0);
  return instances.map((logic) => {
    const variant = keys.indexOf(variantOf(logic));
    return new VerilatedImport((models[taken[variant]!++] ??= openModel(harness, logic.source)), variant, logic);
  });
}

async function build(variants: readonly ImportedLogic[], options: BuildOptions): Promise<string> {
  const { source } = variants[0]!;
  const extension = source.isSystemVerilog ? "sv" : "v";
  const files = [
    { name: `imported.${extension}`, text: withWholeSensitivities(source.text) },
    { name: `${WRAPPER}.${extension}`, text: wrapperText(variants) },
  ];
  const recipe = {
    subject: [...new Set(variants.map(({ name }) => name))].join(", "),
    top: WRAPPER,
    files,
    key: files.flatMap(({ name, text }) => [name, text]),
    flags: FLAGS,
    harness: "verilator-import.cpp",
    prepare: async () => ({ definitions: `#define GRAFT_VARIANTS(X) ${variants.map((_, n) => `X(${n})`).join(" ")}\n` }),
  };
  return buildRecipe(recipe, options).catch((error: unknown) => {
    throw error instanceof GraftError ? (inUsersTerms(error.message, source) ?? error) : error;
  });
}

/** Synthesis takes a block with no edges as sensitive to all that it reads, whatever its list says. */
function withWholeSensitivities(text: string): string {
  return text.replace(
    /(?<=\balways\s*@)\s*(?:\((?![^()]*\b(?:pos|neg)edge\b)[^()]*\)|[\w$]+)/g,
    (list) => `*${list.replace(/./g, "")} `,
  );
}

function inUsersTerms(message: string, { origins }: Preprocessed): GraftError | undefined {
  const [, line, column = 1, problem] = /(?:^|%Error\S* )imported\.s?v:(\d+):(?:(\d+):)? (.*)/.exec(message) ?? [];
  const origin = origins[Number(line) - 1];
  return (
    origin &&
    new GraftError({ message: `Verilator cannot run this Verilog: ${problem}`, position: { ...origin, column: Number(column) } })
  );
}

function failure(harness: Harness, source: Preprocessed): GraftError {
  const message = harness.lastFailure();
  return inUsersTerms(message, source) ?? new GraftError(`Verilator stopped the simulation: ${message}`);
}

function openModel(harness: Harness, source: Preprocessed): NativeModel {
  const handle = harness.open();
  if (handle === null) throw failure(harness, source);
  const model = { harness, handle };
  unused.register(model, harness.close.bind(undefined, handle));
  return model;
}

class VerilatedImport implements Simulator {
  private readonly layout: WordLayout;
  private readonly words: Uint32Array;
  private isStale = true;
  /** The asynchronous resets that have acted in this cycle. */
  private readonly resets = new Set<ImportedInput>();

  constructor(
    private readonly model: NativeModel,
    private readonly variant: number,
    private readonly logic: ImportedLogic,
  ) {
    this.layout = layOutWords(logic);
    this.words = new Uint32Array(this.layout.inputWords + this.layout.outputWords);
    for (const input of logic.inputs) if (input.resetsAt === 0) this.words[this.layout.starts.get(input)!] = 1;
  }

  set(input: ImportedInput, value: Scalar): void {
    const start = this.layout.starts.get(input)!;
    if (input.resetsAt !== undefined) this.watchReset(input, Number(value) & 1);
    if (input.bits.length > 32)
      writeWide(this.words.fill(0, start, start + wordsOf(input)), start, input.bits.length, BigInt(value));
    else if (this.words[start] === Number(value) >>> 0) return;
    else this.words[start] = Number(value);
    this.isStale = true;
  }

  /** The kernel may take back a value that it gave early to open a loop of processes, but a reset cannot be undone. */
  private watchReset(input: ImportedInput, level: number): void {
    if (level === input.resetsAt) this.resets.add(input);
    else if (this.resets.has(input))
      throw new GraftError({
        message: `The asynchronous reset ${input.name} of ${this.logic.name} changed while the cycle settled`,
        hint: "Drive it from a clocked process.",
      });
  }

  get(output: ImportedPort): number | bigint {
    if (this.isStale) this.evaluate(false);
    const start = this.layout.starts.get(output)!;
    return output.bits.length > 32 ? readWide(this.words, start, wordsOf(output)) : this.words[start]!;
  }

  tick(): void {
    this.evaluate(true);
    if (this.resets.size > 0) this.resets.clear();
  }

  private evaluate(ticks: boolean): void {
    const { harness, handle } = this.model;
    if (!harness.evaluate(handle, this.variant, this.words, this.layout.inputWords, ticks))
      throw failure(harness, this.logic.source);
    this.isStale = false;
  }
}
