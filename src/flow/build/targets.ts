// A cut's devices, each with the options that override its attributes.
import { DEFAULT_INTERFACE, parseInterface } from "../../interface/interfaces.js";
import type { InterfaceName } from "../../interface/interfaces.js";
import { resolveCut } from "../../partitioner/cut.js";
import type { Cut, DeviceCut } from "../../partitioner/cut.js";
import type { Setting } from "../../partitioner/partlang/evaluate.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import type { CutOptions } from "../options.js";
import { findPlatform } from "./platform-choice.js";
import type { PlatformChoice } from "./platform-choice.js";

export const DEFAULT_MEGAHERTZ = 50;

export interface Target extends DeviceCut {
  readonly interfaceName: InterfaceName;
  /** Undefined if nobody chose one. */
  readonly platform: PlatformChoice | undefined;
  readonly megahertz: number;
}

export interface Mapping {
  readonly dumpIr?: string | undefined;
  /** @internal */
  readonly onPass?: CutOptions["onPass"];
  readonly cut: Cut;
  readonly targets: readonly Target[];
}

export function resolveMapping(design: Design, options: CutOptions): Mapping {
  const { part, hw, report = (): void => {} } = options;
  if ((part === undefined) === (hw === undefined))
    throw new UsageError("Give the cut either as a PartLang file (--part) or as a filter (--hw)");
  const interfaceName = options.interface && parseInterface(options.interface);
  const platform = options.platform === undefined ? undefined : findPlatform(options.platform);
  const cut = resolveCut(design, part === undefined ? { filter: hw! } : { file: part }, platform?.name ?? "verilator", report);
  const targets = cut.devices.map((device): Target => {
    const { settings } = device;
    return {
      ...device,
      interfaceName: interfaceName ?? parseSetting(settings.interface, parseInterface) ?? DEFAULT_INTERFACE,
      platform: platform ?? parseSetting(settings.platform, (name) => findPlatform(name, settings.platform!.position?.file)),
      megahertz: settings.clock?.value ?? DEFAULT_MEGAHERTZ,
    };
  });
  return { cut, targets, dumpIr: options.dumpIr, onPass: options.onPass };
}

export function withInterface(mapping: Mapping, interfaceName: InterfaceName): Mapping {
  return { ...mapping, targets: mapping.targets.map((target) => ({ ...target, interfaceName })) };
}

/** A bad value in a PartLang file is that file's error, not wrong usage. */
function parseSetting<T>(setting: Setting<string> | undefined, parse: (name: string) => T): T | undefined {
  try {
    return setting && parse(setting.value);
  } catch (error) {
    throw error instanceof UsageError ? new GraftError({ ...error.diagnostics[0]!, position: setting!.position }) : error;
  }
}
