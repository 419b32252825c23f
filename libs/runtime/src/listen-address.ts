import { isIPv4, isIPv6 } from 'node:net';
import { StartError, codeOf, messageOf } from '@doorward/errors';

export interface ListenAddress {
  host: string;
  port: number;
}

/** Reads `host:port`, `[::1]:port`, or `:port` for every interface. */
export function parseAddress(text: string): ListenAddress | undefined {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]*)):(\d{1,5})$/i.exec(text) ?? [];
  if (port === undefined || Number(port) > 65535) return undefined;
  return { host: bracketed ?? (plain || '0.0.0.0'), port: Number(port) };
}

export function formatAddress({ host, port }: ListenAddress): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback(host: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(host) || (isIPv4(host) && host.startsWith('127.'));
}

/** Explains a failed `listen`, and names the setting that moves the port. */
export function listenFailure(
  error: unknown,
  address: ListenAddress,
  variable: string,
): StartError {
  const problem =
    codeOf(error) === 'EADDRINUSE'
      ? `${formatAddress(address)} is already in use: stop what listens there, or`
      : `Cannot listen on ${formatAddress(address)} (${messageOf(error)}):`;
  return new StartError(`${problem} change ${variable}.`);
}
