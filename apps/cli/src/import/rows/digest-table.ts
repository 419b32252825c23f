const KEY_BYTES = 12;
const MAX_LOAD = 0.75;

/**
 * A hash table from digests to values of a fixed size, in one buffer. For a million rows a Map
 * would take several times the memory. A key's first 12 bytes count, and must be as good as random.
 */
export class DigestTable {
  private readonly slotBytes: number;
  /** Each slot is a byte that says whether it is taken, the key, and the value. */
  private slots: Buffer;
  private size = 0;

  /** With room for the `expected` keys, it need not grow, which for a while takes both sizes. */
  constructor(valueBytes: number, expected = 0) {
    this.slotBytes = 1 + KEY_BYTES + valueBytes;
    this.slots = Buffer.alloc((1024 + Math.ceil(expected / MAX_LOAD)) * this.slotBytes);
  }

  /** A view of the value, which can be written to until the next `add`. */
  get(key: Buffer): Buffer | undefined {
    const at = this.slotOf(key);
    return this.slots[at]
      ? this.slots.subarray(at + 1 + KEY_BYTES, at + this.slotBytes)
      : undefined;
  }

  /** For a key that it does not have. Gives a view of the value, to be filled in. */
  add(key: Buffer): Buffer {
    if (++this.size * this.slotBytes > this.slots.length * MAX_LOAD) this.grow();
    const at = this.slotOf(key);
    this.slots[at] = 1;
    key.copy(this.slots, at + 1, 0, KEY_BYTES);
    return this.slots.subarray(at + 1 + KEY_BYTES, at + this.slotBytes);
  }

  clear(): void {
    this.slots.fill(0);
    this.size = 0;
  }

  /** Where the key is, or else where it would go. */
  private slotOf(key: Buffer): number {
    const { slots, slotBytes } = this;
    let at = (key.readUInt32LE(0) % (slots.length / slotBytes)) * slotBytes;
    while (slots[at] && key.compare(slots, at + 1, at + 1 + KEY_BYTES, 0, KEY_BYTES) !== 0) {
      at = (at + slotBytes) % slots.length;
    }
    return at;
  }

  private grow(): void {
    const { slots: old, slotBytes } = this;
    this.slots = Buffer.alloc(old.length * 2);
    for (let at = 0; at < old.length; at += slotBytes) {
      if (old[at]) old.copy(this.slots, this.slotOf(old.subarray(at + 1)), at, at + slotBytes);
    }
  }
}
