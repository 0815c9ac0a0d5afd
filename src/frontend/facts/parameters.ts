// The constants of a block that other instances may have other values for, and all that its lowering has learnt from them.
import type { Parameter } from "../../ir/program.js";
import type { Known } from "../values/values.js";
import type { Slot } from "./slot.js";

type Compute = (values: unknown[]) => unknown;

export const isParameterValue = (value: unknown): boolean => Number.isSafeInteger(value) && !Object.is(value, -0);

interface Folding {
  readonly operands: readonly Known[];
  readonly compute: Compute;
}

/** Code that asks for its value builds that value in, so asking is recorded. Code that only passes it on need not ask. */
class Parameterised implements Known {
  readonly kind = "known";

  constructor(
    readonly parameter: Parameter,
    readonly unseen: number,
    private readonly owner: Parameters,
  ) {}

  get value(): number {
    this.owner.seen.add(this.parameter);
    return this.unseen;
  }

  satisfies(predicate: (value: unknown) => boolean): boolean {
    return this.owner.fold([this], ([value]) => predicate(value)).value as boolean;
  }
}

export class Parameters {
  readonly ofSlots = new Map<Slot, Parameter>();
  /** Those whose values are built in. */
  readonly seen = new Set<Parameter>();
  /** In order. Each gave a parameter, or else a result that is built in. */
  private readonly foldings: (Folding & { readonly result: unknown; readonly parameter: Parameter | undefined })[] = [];

  add(slot: Slot, name: string, value: number): Parameter {
    return this.ofSlots.set(slot, { name, value: BigInt(value) }).get(slot)!;
  }

  known(parameter: Parameter, value: number): Known {
    return new Parameterised(parameter, value, this);
  }

  /** If the result is an integer and an operand is a parameter, it is one too. */
  fold(operands: readonly Known[], compute: Compute): Known {
    const source = operands.find((operand) => operand.parameter)?.parameter;
    let result: unknown;
    try {
      result = compute(operands.map((operand) => (operand instanceof Parameterised ? operand.unseen : operand.value)));
    } catch (error) {
      for (const { parameter } of operands) if (parameter) this.seen.add(parameter);
      throw error;
    }
    const parameter = source && isParameterValue(result) ? { name: source.name, value: BigInt(result as number) } : undefined;
    if (source) this.foldings.push({ operands, compute, result, parameter });
    return parameter ? this.known(parameter, result as number) : { kind: "known", value: result };
  }

  /** Each parameter's value in another instance. Undefined if lowering would have taken another course there. */
  replay(valueOf: (slot: Slot) => unknown): Map<Parameter, number> | undefined {
    const values = new Map<Parameter, number>();
    const accept = (parameter: Parameter, value: unknown, first: unknown): boolean => {
      values.set(parameter, value as number);
      return Object.is(value, first) || (isParameterValue(value) && !this.seen.has(parameter));
    };
    for (const [slot, parameter] of this.ofSlots) if (!accept(parameter, valueOf(slot), slot.initial!.value)) return undefined;
    for (const { operands, compute, result, parameter } of this.foldings) {
      try {
        const value = compute(operands.map((operand) => (operand.parameter ? values.get(operand.parameter) : operand.value)));
        if (!(parameter ? accept(parameter, value, result) : Object.is(value, result))) return undefined;
      } catch {
        return undefined;
      }
    }
    return values;
  }
}
