import { CallSite } from "../reflect/call-site.js";

let created: Part[] | undefined;
let partsSoFar = 0;

/** A port or a process: something that elaboration must find and name. */
export abstract class Part {
  /** Rises with the time of creation. */
  readonly order: number = partsSoFar++;
  readonly site: CallSite = new CallSite();
  /** Set by elaboration. */
  name = "";

  constructor() {
    created?.push(this);
  }
}

/** Runs `build`, and lists every part that it creates. */
export function recordParts<T>(build: () => T): { result: T; parts: Part[] } {
  const outer = created;
  const parts: Part[] = (created = []);
  try {
    return { result: build(), parts };
  } finally {
    created = outer;
  }
}
