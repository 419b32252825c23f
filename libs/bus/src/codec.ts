import avro from 'avsc';
import type { Schema } from '@doorward/contracts';

/** avsc's reading cursor, which its typings leave out. */
interface Tap {
  buf: Buffer;
  pos: number;
  readLong(): number;
}

/** avsc trusts an array's stated length: five bytes could make it allocate gigabytes. */
class BoundedArrayType extends avro.types.ArrayType {
  _read(tap: Tap): unknown[] {
    const itemsType = this.itemsType as unknown as { _read(tap: Tap): unknown };
    const items: unknown[] = [];
    for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
      // A negative count is followed by the block's size in bytes.
      if (count < 0) tap.readLong();
      if (!(Math.abs(count) <= tap.buf.length - tap.pos)) throw new Error('truncated buffer');
      for (let left = Math.abs(count); left > 0; left--) items.push(itemsType._read(tap));
    }
    return items;
  }
}

/** Java senders use the whole 64 bits. For a time or a timeout, the nearest number will do. */
const roundedLong = avro.types.LongType.__with({
  fromBuffer: (buffer: Buffer): number => Number(buffer.readBigInt64LE()),
  toBuffer: (value: number): Buffer => Buffer.from(BigInt64Array.of(BigInt(value)).buffer),
  fromJSON: Number,
  toJSON: Number,
  isValid: (value: unknown): boolean => typeof value === 'number',
  compare: (a: number, b: number): number => Math.sign(a - b),
});

function compile(definition: object, registry: Record<string, avro.Type>): avro.Type {
  return avro.Type.forSchema(definition as avro.Schema, {
    registry,
    typeHook: (schema, options) =>
      (schema as { type?: unknown }).type === 'array'
        ? new BoundedArrayType(schema, options)
        : undefined,
  });
}

const scratch = Buffer.alloc(4096);

const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** Bare Avro binary for one schema. Compiling takes milliseconds, and most are never used, so it waits. */
export class Codec<T> {
  private readonly definition: object;
  private compiled: avro.Type | undefined;
  private wideType: avro.Type | undefined;

  constructor({ definition }: Schema<T>) {
    this.definition = definition;
  }

  get fieldNames(): string[] {
    return this.fields.map((field) => field.name);
  }

  isAlwaysNull(field: string): boolean {
    return this.fields.some(({ name, type }) => name === field && type === 'null');
  }

  private get fields(): avro.schema.RecordType['fields'] {
    return (this.definition as avro.schema.RecordType).fields;
  }

  private get type(): avro.Type {
    return (this.compiled ??= compile(this.definition, {}));
  }

  encode(value: T): Buffer {
    // avsc's `toBuffer` asks the system for each record's memory. This copy comes from Node's pool.
    const length = this.type.encode(value, scratch);
    return length < 0 ? this.type.toBuffer(value) : Buffer.from(scratch.subarray(0, length));
  }

  /** The value as its reader gets it: with this schema's defaults, and without other fields. */
  normalised(value: T): T {
    return this.type.fromBuffer(this.encode(value)) as T;
  }

  /** The value in the `earlier` schema, or undefined if that would lose something of it. */
  encodeAs(earlier: Codec<T>, value: T): Buffer | undefined {
    try {
      const isWhole = this.encode(earlier.normalised(value)).equals(this.encode(value));
      return isWhole ? earlier.encode(value) : undefined;
    } catch {
      // A symbol or a type that it does not know.
      return undefined;
    }
  }

  /** Undefined unless the bytes are exactly one such record. */
  decode(bytes: Uint8Array): T | undefined {
    // avsc's own long is several times faster, and throws only beyond 2^53.
    return (
      tryDecode<T>(this.type, bytes) ??
      tryDecode<T>((this.wideType ??= compile(this.definition, { long: roundedLong })), bytes)
    );
  }
}

function tryDecode<T>(type: avro.Type, bytes: Uint8Array, whole = true): T | undefined {
  try {
    return type.fromBuffer(bufferOf(bytes), undefined, !whole) as T;
  } catch {
    return undefined;
  }
}

const codecs = new WeakMap<object, Codec<unknown>>();

export function codecFor<T>(schema: Schema<T>): Codec<T> {
  let codec = codecs.get(schema);
  if (!codec) codecs.set(schema, (codec = new Codec(schema)));
  return codec as Codec<T>;
}

const stringType = avro.Type.forSchema('string');

/** Every message starts with its correlation ID, which may be readable when the rest is not. */
export function leadingCorrelationId(bytes: Uint8Array): string {
  return tryDecode<string>(stringType, bytes, false) ?? '';
}
