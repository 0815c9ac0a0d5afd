import type { Site } from "../ir/program.js";
import { formatPosition } from "../reflect/diagnostics.js";

/** How often one place in the source made hardware wait for the host. */
export interface SiteCount {
  readonly kind: "transplant" | "miss";
  /** Of the transplant, or of the array. */
  readonly name: string;
  /** As `file:line:column`. */
  readonly position: string;
  readonly count: number;
}

export class SiteCounts {
  private readonly bySite = new Map<Site, { kind: SiteCount["kind"]; name: string; count: number }>();

  add(kind: SiteCount["kind"], name: string, site: Site): void {
    if (!this.bySite.has(site)) this.bySite.set(site, { kind, name, count: 0 });
    this.bySite.get(site)!.count++;
  }

  /** Most frequent first. A place that was inlined several times is counted once. */
  list(): SiteCount[] {
    const merged = new Map<string, SiteCount>();
    for (const [site, { kind, name, count }] of this.bySite) {
      const position = site.position ? formatPosition(site.position) : "";
      const key = `${kind} ${name} ${position}`;
      merged.set(key, { kind, name, position, count: count + (merged.get(key)?.count ?? 0) });
    }
    return [...merged.values()].sort((a, b) => b.count - a.count);
  }
}
