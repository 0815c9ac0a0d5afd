import { nearestNames } from "../../reflect/suggestions.js";
import type { Deadline } from "./limits.js";
import type { MessageLog } from "./messages.js";
import type { NameEntry, NameIndex } from "./name-index.js";
import type { NameSet } from "./name-set.js";
import { compilePattern, plainPrefix } from "./pattern.js";
import { errorAt, excerpt, type Place } from "./places.js";

/** Each suggestion compares every name, and a stale file may have thousands of filters that miss. */
const MOST_SUGGESTIONS = 5;

/** Turns filters into sets, and warns of those that do not select what they seem to. */
export class Filters {
  private suggestions = 0;

  constructor(
    private readonly index: NameIndex,
    private readonly messages: MessageLog,
    private readonly deadline: Deadline,
  ) {}

  /** The names in `scope` that match, and whatever in `scope` lies beneath them. */
  select(pattern: string, scope: NameSet, place: Place | undefined): NameSet {
    this.deadline.check(place);
    if (pattern === "")
      throw errorAt(place, "the filter is empty", { hint: "give a name or a regular expression, such as top.core" });
    const matches = this.findMatches(pattern, scope, place);
    if (matches.length === 0) this.warnOfNoMatch(pattern, scope, place);
    else this.warnOfLooseDots(pattern, matches, place);
    const selected = this.index.withDescendants(matches);
    return scope === this.index.all ? selected : selected.intersection(scope);
  }

  private findMatches(pattern: string, scope: NameSet, place: Place | undefined): NameEntry[] {
    const { characters, isWhole } = plainPrefix(pattern);
    const candidates = this.index.startingWith(characters, isWhole).filter(({ index }) => scope.has(index));
    if (isWhole) return candidates;
    const matches = compilePattern(pattern, place);
    return candidates.filter(({ name }) => {
      this.deadline.check(place);
      return matches(name);
    });
  }

  private warnOfNoMatch(pattern: string, scope: NameSet, place: Place | undefined): void {
    const nearest = this.suggestions++ < MOST_SUGGESTIONS ? nearestNames(excerpt(pattern), this.index.namesIn(scope)) : [];
    const message = `[ ${excerpt(pattern)} ] matches nothing${scope === this.index.all ? "" : " in its scope"}`;
    this.messages.add("warning", place, message, nearest.length > 0 ? `the nearest names are ${nearest.join(", ")}` : undefined);
  }

  /** `top.grid.1.1` reads as one name, but it matches `top.grid.101` too. */
  private warnOfLooseDots(pattern: string, matches: readonly NameEntry[], place: Place | undefined): void {
    const other = matches.find(({ name }) => name !== pattern);
    if (!other || !matches.some(({ name }) => name === pattern)) return;
    const message = `[ ${pattern} ] also matches ${other.name}, because . matches any character`;
    this.messages.add("warning", place, message, `for the one name, write [ ${pattern.replaceAll(".", "\\.")} ]`);
  }
}
