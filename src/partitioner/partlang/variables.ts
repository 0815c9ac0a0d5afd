import { nearestNames } from "../../reflect/suggestions.js";
import type { Token } from "./lexer.js";
import { LIMITS } from "./limits.js";
import { errorAt, excerpt, positionOf, type Place } from "./places.js";
import { describeType, typeOf, type Value } from "./values.js";

interface Variable {
  value: Value;
  /** Constants have none. */
  readonly declaredAt?: Place;
}

/** The one scope, shared by every block and file. A variable keeps the type of its first value. */
export class Variables {
  private readonly byName: Map<string, Variable>;
  private declared = 0;

  constructor(constants: Readonly<Record<string, Value>>) {
    this.byName = new Map(Object.entries(constants).map(([name, value]) => [name, { value }]));
  }

  declare(name: Token, value: Value): void {
    const earlier = this.byName.get(name.text);
    if (earlier && !earlier.declaredAt)
      throw errorAt(name, `'${name.text}' is a predefined constant`, { hint: "choose another name" });
    if (earlier) {
      throw errorAt(name, `'${excerpt(name.text)}' is already declared`, {
        notes: [{ message: "first declared here", position: positionOf(earlier.declaredAt) }],
        hint: "to assign a new value, leave out the type",
      });
    }
    if (++this.declared > LIMITS.variables) throw errorAt(name, `there are more variables than the limit of ${LIMITS.variables}`);
    this.byName.set(name.text, { value, declaredAt: name });
  }

  read(name: Token): Value {
    return this.find(name).value;
  }

  write(name: Token, value: Value): void {
    const variable = this.find(name);
    if (!variable.declaredAt) throw errorAt(name, `'${name.text}' is a predefined constant, and cannot change`);
    if (typeOf(value) !== typeOf(variable.value)) {
      throw errorAt(
        name,
        `'${excerpt(name.text)}' holds ${describeType(variable.value)}, and cannot take ${describeType(value)}`,
      );
    }
    variable.value = value;
  }

  private find(name: Token): Variable {
    const variable = this.byName.get(name.text);
    if (variable) return variable;
    const wanted = excerpt(name.text);
    throw errorAt(name, `'${wanted}' is not declared`, {
      hint: `did you mean '${nearestNames(wanted, this.byName.keys(), 1).join()}'? Strings go in "quotes", and the model's names in [ brackets ]`,
    });
  }
}
