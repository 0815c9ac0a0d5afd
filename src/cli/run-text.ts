import type { CheckResult, RunResult } from "../index.js";
import { counted, grouped, roughly } from "../reflect/format.js";

const ENDINGS: Record<RunResult["endedBy"], (exitCode: number) => string> = {
  stop: (exitCode) => `Stopped with code ${exitCode}`,
  limit: () => "Reached the limit",
  interrupt: () => "Interrupted",
  idle: () => "Nothing was left to run",
};

export function runText({ cycles, exitCode, endedBy, seconds, devices }: RunResult): string {
  const speed = cycles > 0 && seconds.simulate > 0 ? ` at ${roughly(cycles / seconds.simulate)} cycles/s` : "";
  const times = `${seconds.build.toFixed(2)} s to build, ${seconds.simulate.toFixed(2)} s to simulate${speed}`;
  const perCycle = (total: number): string => (cycles > 0 ? ` (${roughly(total / cycles)} per cycle)` : "");
  return [
    `${ENDINGS[endedBy](exitCode)} after ${counted(cycles, "cycle")}: ${times}.`,
    ...devices.map(({ id, platform, interface: interfaceName, fpgaCycles, transplants, link }) => {
      const figures = [
        `${counted(fpgaCycles, "FPGA cycle")}${perCycle(fpgaCycles)}`,
        `${counted(link.roundTrips, "round trip")}${perCycle(link.roundTrips)}`,
        ...(transplants > 0 ? [counted(transplants, "transplant")] : []),
      ];
      return `Device ${id} (${platform}, ${interfaceName}): ${figures.join(", ")}.`;
    }),
  ].join("\n");
}

const MOST_SITES = 8;

/** Where the devices waited for the host, and what the run would take on boards, at the pace of the slowest. */
export function hostWorkLines({ devices }: RunResult): string[] {
  const [slowest] = devices.toSorted((a, b) => a.projection.cyclesPerSecond - b.projection.cyclesPerSecond);
  if (!slowest) return [];
  const sites = devices.flatMap((device) => device.sites).sort((a, b) => b.count - a.count);
  const { cyclesPerSecond, clock, linkLatency, linkBandwidth } = slowest.projection;
  const pace = devices.length > 1 ? ` Device ${slowest.id} sets the pace.` : "";
  const siteLines = sites.slice(0, MOST_SITES).map(({ kind, name, position, count }) => {
    return `  ${kind === "miss" ? `${grouped(count)} ${count === 1 ? "miss" : "misses"} on` : `${counted(count, "transplant")} to`} ${name} at ${position}`;
  });
  return [
    ...siteLines,
    ...(sites.length > MOST_SITES ? [`  … and ${counted(sites.length - MOST_SITES, "more site")}; --json lists them all`] : []),
    // A board's count of cycles includes its waits for the link, and its speed has been measured.
    ...(devices.some(({ platform }) => platform === "serial")
      ? []
      : [
          `Projected, not measured: ${roughly(cyclesPerSecond)} cycles/s on an FPGA at ${clock} MHz, over a link of ${linkLatency} us and ${linkBandwidth} MB/s.${pace}`,
        ]),
  ];
}

export function agreementText({ cycles, compared: { signals, fields } }: CheckResult): string {
  return `Hardware and software agree on ${counted(signals, "signal")} and ${counted(fields, "field")} over ${counted(cycles, "cycle")}.`;
}
