import { BlockList, SocketAddress, isIP } from 'node:net';
import { Refusal } from '@doorward/errors';

/** One spelling for each address: IPv6 compressed, and `::ffff:a.b.c.d` as `a.b.c.d`. */
export function canonicalAddress(text: string): string | undefined {
  const family = isIP(text);
  if (family !== 6) return family === 4 ? text : undefined;
  const { address } = new SocketAddress({ address: text, family: 'ipv6' });
  return address.replace(/^::ffff:(?=\d+\.)/, '');
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

/** A set of addresses and CIDR ranges. */
export class Networks {
  /** As given, in canonical spelling. */
  readonly entries: string[] = [];
  private readonly ranges = new BlockList();

  /** `field` names the list in a refusal. */
  constructor(field: string, entries: readonly string[]) {
    for (const entry of entries) {
      const [, host = '', bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
      const address = canonicalAddress(host);
      if (!address || Number(bits ?? 0) > (familyOf(address) === 'ipv4' ? 32 : 128)) {
        const shown = JSON.stringify(entry.slice(0, 64));
        throw new Refusal('invalid', `${field} must list addresses or CIDRs; ${shown} is neither.`);
      }
      if (bits !== undefined) this.ranges.addSubnet(address, Number(bits), familyOf(address));
      this.entries.push(bits === undefined ? address : `${address}/${Number(bits)}`);
    }
  }

  has(canonical: string): boolean {
    return this.entries.includes(canonical) || this.ranges.check(canonical, familyOf(canonical));
  }
}
