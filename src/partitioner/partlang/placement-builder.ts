import type { MessageLog } from "./messages.js";
import type { Attributes, DeviceAttributes, Placement, Setting } from "./placement.js";
import { errorAt, positionOf, type Place } from "./places.js";

/** Gathers what `tohw`, `attrib` and `hwattrib` decide. Attribute values arrive already checked. */
export class PlacementBuilder {
  private readonly deviceOf = new Map<string, Setting<number>>();
  private readonly attributes: Attributes = { compose: new Map(), readback: new Map(), multiplex: new Map(), memory: new Map() };
  private readonly usedDevices = new Set<number>();
  private readonly configuredDevices = new Map<number, { readonly attributes: DeviceAttributes; readonly firstAt: Place }>();

  constructor(private readonly messages: MessageLog) {}

  send(names: readonly string[], device: number, place: Place | undefined): void {
    if (names.length === 0) {
      throw errorAt(place, `nothing is sent to device ${device}, because the set is empty`, { notes: this.messages.asNotes() });
    }
    const setting = { value: device, position: positionOf(place) };
    for (const name of names) {
      const earlier = this.deviceOf.get(name);
      if (!earlier) this.deviceOf.set(name, setting);
      else if (earlier.value !== device) {
        throw errorAt(place, `${name} is sent to both device ${earlier.value} and device ${device}`, {
          notes: [{ message: `sent to device ${earlier.value} here`, position: earlier.position }],
          hint: "subtract one set from the other with -",
        });
      }
    }
    this.usedDevices.add(device);
  }

  setAttribute(names: readonly string[], key: keyof Attributes, value: unknown, place: Place): void {
    if (names.length === 0) this.messages.add("warning", place, `'${key}' is set on nothing, because the set is empty`);
    const settings: Map<string, Setting<unknown>> = this.attributes[key];
    const setting = { value, position: positionOf(place) };
    for (const name of names) settings.set(name, setting);
  }

  setDeviceAttribute(device: number, key: keyof DeviceAttributes, value: unknown, place: Place): void {
    const { attributes, firstAt } = this.configuredDevices.get(device) ?? { attributes: {}, firstAt: place };
    this.configuredDevices.set(device, { attributes: { ...attributes, [key]: { value, position: positionOf(place) } }, firstAt });
  }

  finish(): Placement {
    for (const [device, { firstAt }] of this.configuredDevices) {
      if (this.usedDevices.has(device)) continue;
      this.messages.add(
        "warning",
        firstAt,
        `device ${device} has attributes, but nothing is sent to it`,
        `add tohw ${device} SET;`,
      );
    }
    const ascending = [...this.usedDevices].sort((a, b) => a - b);
    const devices = new Map(ascending.map((device) => [device, this.configuredDevices.get(device)?.attributes ?? {}]));
    return { deviceOf: this.deviceOf, attributes: this.attributes, devices, messages: this.messages.all() };
  }
}
