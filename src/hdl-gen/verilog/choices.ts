// A choice among many values is a `case` or an `if` in a function, which a continuous assignment calls. In an `always @*` it would wait for a
// change, and under SystemVerilog's rules a declaration's first value is none, so the result would start as x.
//
// An assignment follows only a call's arguments. So each net, part of a net or word that the function reads becomes an
// input, under a name of its own, since linters warn of one that hides a net.
import { expressionText } from "./expression-text.js";
import type { Scope } from "./names.js";
import { reference, withSubexpressions } from "./syntax.js";
import type { Declaration, Expression, Item, Statement } from "./syntax.js";

export interface Choice {
  /** Of the net that gets the result. */
  readonly name: string;
  readonly width: number;
  /** Assigns to `target`, and reads every value through `read`. A value that is a subject may be given a width. */
  statement(target: Expression, read: (value: Expression, subjectWidth?: number) => Expression): Statement;
}

interface Written {
  readonly items: readonly Item[];
  /** The result, for use after the items. */
  readonly value: Expression;
}

export class Choices {
  /** By the text of what each input stands for. All the functions of a module share them. */
  private readonly inputNames = new Map<string, string>();

  /** `widths` has those of the nets, and of the memories' words. */
  constructor(
    private readonly scope: Scope,
    private readonly widths: ReadonlyMap<string, number>,
  ) {}

  asBlock(choice: Choice): Written {
    const name = this.scope.claim(`${choice.name}_case`);
    const body = [choice.statement(reference(name), (value) => value)];
    return {
      items: [
        { kind: "reg", name, width: choice.width },
        { kind: "combinational", body },
      ],
      value: reference(name),
    };
  }

  asFunction(choice: Choice): Written {
    const { width } = choice;
    const inputs = new Map<string, { declaration: Declaration; argument: Expression }>();
    const pass = (argument: Expression, stem: string, width: number): Expression => {
      const key = expressionText(argument);
      if (!this.inputNames.has(key)) this.inputNames.set(key, this.scope.claim(`${stem}_in`));
      const name = this.inputNames.get(key)!;
      inputs.set(key, { declaration: { kind: "input", name, width }, argument });
      return reference(name);
    };
    const inside = (value: Expression): Expression => {
      if (value.kind === "name") return pass(value, value.name, this.widths.get(value.name)!);
      if (value.kind === "part") return pass(value, expressionText(value), value.width);
      if (value.kind === "word") return pass(value, `${value.memory}_word`, this.widths.get(value.memory)!);
      return withSubexpressions(value, inside);
    };

    const name = this.scope.claim(`choose_${choice.name}`);
    const statement = choice.statement(reference(name), (value, subjectWidth) =>
      subjectWidth && value.kind !== "name" ? pass(value, "index", subjectWidth) : inside(value),
    );
    const passed = [...inputs.values()];
    return {
      items: [{ kind: "function", name, width, inputs: passed.map(({ declaration }) => declaration), statement }],
      value: { kind: "call", name, operands: passed.map(({ argument }) => argument) },
    };
  }
}
