import { code, declare, list, number, statement } from "../code.js";
import type { Code } from "../code.js";
import { below, condition, expression, literal, pickKind } from "./expressions.js";
import { anyField, simpleField } from "./fields.js";
import type { Field } from "./fields.js";
import { callOffers, defineFunction, functionField, threadField } from "./functions.js";
import { BOOL, WORD, readOffers, valueOfType } from "./ports.js";
import type { PortType } from "./ports.js";
import { ACCESS, FIELD, actionOffer, functionScope, offering, placeOffers, plainValue } from "./scope.js";
import type { Access, Dice, Offer, Scope } from "./scope.js";
import { mix, sequence } from "./statements.js";

export interface PortPlan {
  /** From the module that lists it. */
  readonly path: string;
  readonly type: PortType;
  readonly driver: "outside" | "comb" | "clocked" | "child";
}

export interface ModuleClass {
  readonly name: string;
  readonly text: Code;
  /** An output depends, within a cycle, only on ports before it. Wiring that respects the order has no loop. */
  readonly ports: readonly PortPlan[];
  /** Children and processes that share no state with the rest, so that a cut may take them alone. */
  readonly separable: readonly string[];
  readonly memories: readonly string[];
  /** Whether all instances share state, and so must be on one side. */
  readonly sharesState: boolean;
}

export function generateModule(dice: Dice, types: readonly PortType[], child?: ModuleClass): ModuleClass {
  return new ModuleGenerator(dice, types, child).result();
}

class ModuleGenerator {
  private readonly members: Code[] = [];
  private readonly setUp: Code[] = [];
  private readonly ports: PortPlan[] = [];
  private readonly separable: string[] = [];
  private readonly offers: Offer[] = [plainValue("this.id", "number", 16, ACCESS.readState)];
  private readonly checksum: string;
  private readonly fields: Field[];
  private readonly sharesState: boolean;

  constructor(
    private readonly dice: Dice,
    private readonly types: readonly PortType[],
    private readonly child: ModuleClass | undefined,
  ) {
    const sum = dice.name("h");
    this.checksum = `this.${sum}`;
    this.sharesState = dice.has("sharing") && !child && dice.chance(0.6);
    this.fields = [
      simpleField(sum, 1, [plainValue(this.checksum, "number", 31, FIELD.read)]),
      ...dice.some(1, 3, () => anyField(dice)),
    ];
    if (this.sharesState) this.fields.push(sharedField(dice));
    for (const { members, offers, setUp } of this.fields) {
      this.members.push(...members);
      this.offers.push(...offers);
      if (setUp) this.setUp.push(setUp);
    }
  }

  result(): ModuleClass {
    const { dice, fields } = this;
    this.addPorts();
    if (dice.has("methods")) dice.some(1, 2, () => this.addMethod());
    if (dice.has("transplants")) dice.some(1, 2, () => this.addTransplant());
    this.addCombs();
    this.addClockedProcesses();
    const name = dice.name("M");
    const shown = fields.flatMap((field) => field.shown).map((value) => statement`log(show(${value}));`);
    const text = code`${list(fields.flatMap(({ preamble = [] }) => preamble))}class ${declare(name)} extends Numbered {
      ${list(this.members)}${functionField(dice, "report", "final", list(shown))}
      ${list(this.setUp.length > 0 ? [code`constructor(id) {\nsuper(id);\n${list(this.setUp)}}\n`] : [])}}\n`;
    const ports = this.ports.filter(({ driver }) => driver !== "child");
    const sharesState = this.sharesState || !!this.child?.sharesState;
    return {
      name,
      text,
      ports,
      separable: sharesState ? [] : this.separable,
      memories: fields.flatMap(({ memory }) => memory ?? []),
      sharesState,
    };
  }

  private scope(access: Access, ports: readonly PortPlan[], checksum: string = this.checksum): Scope {
    const reads = ports.flatMap(({ path, type }) => readOffers(type, () => code`this.${path}.read()`));
    return functionScope(this.dice, [...this.offers, ...reads, ...reads], access, checksum);
  }

  private addPort(driver: PortPlan["driver"], type: PortType): PortPlan {
    const { dice } = this;
    const port = { path: dice.name("p"), type, driver };
    const preset = driver === "outside" || dice.chance(0.3) ? code`, ${valueOfType(type, (kind) => literal(dice, kind))}` : "";
    this.members.push(
      statement`${declare(port.path)} = ${driver === "outside" ? "input" : dice.pick(["output", "output", "signal"])}(${type.text}${preset});`,
    );
    this.ports.push(port);
    return port;
  }

  private addPorts(): void {
    const { dice, types } = this;
    this.addPort("outside", types[0]!);
    if (this.child) this.addChild(this.child);
    const drivers = dice.has("combs") ? (["outside", "comb", "comb", "clocked"] as const) : (["outside", "clocked"] as const);
    dice.some(1, dice.has("combs") ? 5 : 3, () => this.addPort(dice.pick(drivers), dice.pick(types)));
    this.addPort(dice.has("combs") ? "comb" : "clocked", WORD);
  }

  private addChild(child: ModuleClass): void {
    const { dice } = this;
    const name = dice.name("u");
    this.members.push(statement`${declare(name)} = new ${child.name}(${dice.pick(["this.id >> 1", "5"])});`);
    this.separable.push(name);
    for (const { path, type, driver } of child.ports) {
      if (driver !== "outside") {
        this.ports.push({ path: `${name}.${path}`, type, driver: "child" });
        continue;
      }
      const source =
        this.ports.findLast((port) => port.type === type) ?? this.addPort(dice.pick(["outside", "clocked"] as const), type);
      this.setUp.push(statement`connect(this.${source.path}, this.${name}.${path});`);
    }
  }

  private addMethod(): void {
    const { dice } = this;
    const name = dice.name("m");
    const access = dice.pick([ACCESS.readState, ACCESS.changeIntegers, ACCESS.everything]);
    const method = defineFunction({ ...this.scope(access, []), catching: dice.has("exceptions") && dice.chance(0.5) });
    this.members.push(statement`${declare(name)}(${method.parameters}) {\n${method.body}}`);
    this.offers.push(...callOffers(method, () => code`this.${name}`));
  }

  private addTransplant(): void {
    const { dice } = this;
    const name = dice.name("t");
    const body = defineFunction(this.scope(dice.pick([ACCESS.readState, ACCESS.changeIntegers, ACCESS.changeIntegers]), []));
    const { kind, bits } = body.gives;
    const type = kind === "boolean" ? "bool" : `${kind === "bigint" ? "big" : ""}${dice.pick(["uint", "sint"])}(${bits})`;
    const hostOnly = "new Map().set(Math.sqrt(2), cycle());";
    this.members.push(
      functionField(dice, declare(name), "transplant", code`${hostOnly}\n${body.body}`, body.parameters, `${type}, `),
    );
    this.offers.push(...callOffers({ ...body, needs: ACCESS.everything, turns: 20 }, () => code`this.${name}`));
  }

  /** Most writes depend on the checksum, so that all that the process computes shows at its outputs. */
  private write(scope: Scope, { path, type }: PortPlan): Code {
    const { dice, checksum } = scope;
    const value = valueOfType(type, (kind) => {
      const plain = expression({ ...scope, depth: type.form === "scalar" ? 2 : 1 }, kind);
      if (type !== WORD && dice.chance(0.4)) return plain;
      return kind === "boolean"
        ? code`${plain} !== ((${checksum} & 8) === 0)`
        : code`${plain} + ${kind === "bigint" ? `BigInt(${checksum})` : checksum}`;
    });
    return statement`this.${path}.write(${value});`;
  }

  /** Mixes in the first input, which keeps values changing. Some processes go without, so that not all depend on it. */
  private stir(scope: Scope): Code[] {
    return this.dice.chance(0.8) ? [mix(scope, number(52)`this.${this.ports[0]!.path}.read()`)] : [];
  }

  private addCombs(): void {
    const { dice, ports } = this;
    const outputs = ports.filter(({ driver }) => driver === "comb");
    while (outputs.length > 0) {
      const [name, checksum] = [dice.name("c"), dice.name("h")];
      const isStateless = dice.chance(0.3);
      let locals: readonly Offer[] = [];
      const sections = outputs.splice(0, dice.between(1, 3)).map((port) => {
        const earlier = ports.filter((other, i) => other.driver === "clocked" || i < ports.indexOf(port));
        const start = {
          ...offering(this.scope(isStateless ? ACCESS.locals : ACCESS.readState, earlier, checksum), ...locals),
          nesting: 1,
        };
        const { body, scope } = sequence(start, 0, 2);
        locals = [...locals, ...scope.offers.slice(start.offers.length)];
        const write = (): Code => this.write(scope, port);
        const writes = dice.weighted([
          [3, write],
          [1, () => code`${write()}${list([statement`if (${condition(scope)}) ${write()}`])}`],
          [1, () => statement`if (${condition(scope)}) {\n${write()}} else {\n${write()}}`],
        ]);
        return code`${body}${list([...this.stir(scope), ...this.combFailure(scope), writes])}`;
      });
      this.members.push(functionField(dice, declare(name), "comb", code`let ${declare(checksum)} = 1;\n${list(sections)}`));
      if (isStateless) this.separable.push(name);
    }
  }

  /** A model has at most one, since combs have no order that would say which of two throws first. */
  private combFailure(scope: Scope): Code[] {
    const { dice } = this;
    if (!dice.has("earlyEnds") || !dice.chance(0.3) || !dice.once("comb failure")) return [];
    return [
      statement`if (cycle() > ${dice.between(5, 30)} && ${condition(scope)}) throw new Error("failed with settled inputs");`,
    ];
  }

  private addClockedProcesses(): void {
    const { dice, ports } = this;
    const count = dice.pick([1, 1, 2]);
    const registered = ports.filter(({ driver }) => driver === "clocked");
    for (let turn = 0; turn < count; turn++) {
      const driven = registered.filter((_, i) => i % count === turn);
      const writes = driven.map((port) => actionOffer(ACCESS.everything, (scope) => this.write(scope, port)));
      const scope = offering(this.scope(ACCESS.everything, ports), ...writes);
      const ending = (last: Scope): Code =>
        list([
          mix(last, expression({ ...last, depth: 0 }, pickKind(dice))),
          ...this.stir(last),
          ...driven.map((port) => this.write(last, port)),
        ]);
      if (dice.has("threads") && dice.chance(0.7)) {
        this.addThread(scope, ending);
      } else {
        const { body, scope: last } = sequence({ ...scope, exits: dice.chance(0.3) ? [() => code`return;`] : [] }, 2, 4);
        this.members.push(functionField(dice, declare(dice.name("s")), "clocked", code`${body}${ending(last)}`));
      }
    }
  }

  private addThread(clocked: Scope, ending: (last: Scope) => Code): void {
    const { dice } = this;
    const waits = this.ports
      .filter(({ type }) => type === BOOL)
      .map(({ path }): Offer => ({
        ...actionOffer(ACCESS.everything, () => statement`yield this.${path};`),
        only: "yielding",
      }));
    let scope = { ...offering(clocked, ...waits), yielding: true };
    if (dice.chance(0.5)) {
      const name = dice.name("g");
      const inner = defineFunction({ ...scope, peak: { turns: 1 } });
      this.members.push(statement`*${declare(name)}(${inner.parameters}) {\n${inner.body}}`);
      scope = { ...offering(scope, ...callOffers(inner, () => code`this.${name}`)), yielding: true };
    }
    const before = sequence({ ...scope, nesting: 0 }, 0, 1);
    const { body, scope: last } = sequence(before.scope, 2, 3);
    const finish = dice.chance(0.15) ? [statement`if (cycle() > 20 && ${below(last, 4)} === 0) return;`] : [];
    this.members.push(
      threadField(
        dice,
        declare(dice.name("s")),
        code`${before.body}for (;;) {\n${body}${ending(last)}${list(finish)}yield;\n}\n`,
      ),
    );
  }
}

/** One object for all instances of the class. */
function sharedField(dice: Dice): Field {
  const name = dice.name("o");
  const places = placeOffers(FIELD, "number", 32, () => code`${name}.total`);
  return {
    preamble: [statement`const ${declare(name)} = { total: 0 };`],
    members: [],
    offers: [...places, ...places],
    shown: [name],
  };
}
