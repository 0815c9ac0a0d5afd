import { realpathSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { normalizeText, readTextFile } from "../../reflect/text-files.js";
import { LIMITS } from "./limits.js";
import { describePlace, errorAt, includeChain, type Place, type Source } from "./places.js";

/** Reads a program's files, and keeps its includes finite. */
export class SourceLoader {
  private includes = 0;
  private characters = 0;

  fromText(text: string, name: string = "<text>"): Source {
    const bytes = Buffer.byteLength(text);
    if (bytes > LIMITS.fileBytes) throw errorAt(undefined, `${name} has ${bytes} bytes, and the limit is ${LIMITS.fileBytes}`);
    return this.count({ file: name, text: normalizeText(text) });
  }

  fromFile(path: string, includedAt?: Place): Source {
    const file = resolve(path);
    const text = readTextFile(file, { maxBytes: LIMITS.fileBytes, requestedAt: describePlace(includedAt) });
    return this.count({ file, text, realPath: realpathSync(file), includedAt });
  }

  include(path: string, place: Place): Source {
    if (++this.includes > LIMITS.includes) throw errorAt(place, `there are more includes than the limit of ${LIMITS.includes}`);
    const source = this.fromFile(resolve(dirname(place.source.file), path), place);
    const including = includeChain(source)
      .map((include) => include.source)
      .reverse();
    const repeated = including.findIndex(({ realPath }) => realPath === source.realPath);
    if (repeated >= 0) {
      const cycle = [...including.slice(repeated), source].map(({ file }) => basename(file));
      throw errorAt(place, `include cycle: ${cycle.join(" -> ")}`, { hint: "remove one of these includes" });
    }
    if (including.length > LIMITS.includeDepth)
      throw errorAt(place, `includes nest deeper than the limit of ${LIMITS.includeDepth}`);
    return source;
  }

  private count(source: Source): Source {
    this.characters += source.text.length;
    if (this.characters <= LIMITS.totalCharacters) return source;
    throw errorAt(
      source.includedAt,
      `the program and its includes are longer than the limit of ${LIMITS.totalCharacters} characters`,
    );
  }
}
