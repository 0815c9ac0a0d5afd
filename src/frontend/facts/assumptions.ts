// Every answer that lowering has had about the form of the live heap. Hardware has these built in, so the run must keep them true.
import type { SourcePosition } from "../../reflect/diagnostics.js";
import { recordingLookups } from "../../reflect/lookup.js";
import type { KeyLister, LookupRecorder } from "../../reflect/lookup.js";

export interface Assumed<T> {
  readonly value: T;
  /** The first place in hardware that relies on it. */
  readonly position: SourcePosition | undefined;
}

/** What is assumed of one object. */
export interface Form {
  /** Undefined for a property that it does not have. */
  readonly properties: Map<PropertyKey, Assumed<PropertyDescriptor | undefined>>;
  prototype?: Assumed<unknown>;
  /** Of a buffer, in bytes. */
  size?: Assumed<number>;
  readonly keys: Map<KeyLister, Assumed<readonly PropertyKey[]>>;
}

export class Assumptions implements LookupRecorder {
  readonly forms = new Map<object, Form>();
  /** What has been read through the namespace of a module. */
  readonly exports = new Map<object, Map<PropertyKey, Assumed<unknown>>>();
  private reader: { readonly position: SourcePosition | undefined } | undefined;

  gather<T>(reader: NonNullable<Assumptions["reader"]>, action: () => T): T {
    this.reader = reader;
    return recordingLookups(this, action);
  }

  private formOf(holder: object): Form {
    let form = this.forms.get(holder);
    if (!form) this.forms.set(holder, (form = { properties: new Map(), keys: new Map() }));
    return form;
  }

  private assumed<T>(value: T): Assumed<T> {
    return { value, position: this.reader?.position };
  }

  property(holder: object, key: PropertyKey, found: PropertyDescriptor | undefined): void {
    const { properties } = this.formOf(holder);
    if (!properties.has(key)) properties.set(key, this.assumed(found));
  }

  prototype(holder: object): void {
    this.formOf(holder).prototype ??= this.assumed(Object.getPrototypeOf(holder));
  }

  size(buffer: ArrayBufferLike): void {
    this.formOf(buffer).size ??= this.assumed(buffer.byteLength);
  }

  keys(holder: object, list: KeyLister): void {
    const { keys } = this.formOf(holder);
    if (!keys.has(list)) keys.set(list, this.assumed(list(holder)));
  }

  /** Takes in what a block has assumed. With `own`, it assumes the like of another instance's objects. */
  include({ forms }: Assumptions, own: (holder: object) => object = (holder) => holder): void {
    for (const [first, { properties, prototype, size, keys }] of forms) {
      const holder = own(first);
      for (const [key, reader] of properties) {
        if (this.forms.get(holder)?.properties.has(key)) continue;
        this.reader = reader;
        this.property(holder, key, Object.getOwnPropertyDescriptor(holder, key));
      }
      if ((this.reader = prototype)) this.prototype(holder);
      if ((this.reader = size)) this.size(holder as ArrayBufferLike);
      for (const [list, reader] of keys) {
        this.reader = reader;
        this.keys(holder, list);
      }
    }
  }

  readExport(namespace: object, key: PropertyKey, position: SourcePosition | undefined): unknown {
    if (!this.exports.has(namespace)) this.exports.set(namespace, new Map());
    const read = this.exports.get(namespace)!;
    if (!read.has(key)) read.set(key, { value: Reflect.get(namespace, key), position });
    return Reflect.get(namespace, key);
  }
}
