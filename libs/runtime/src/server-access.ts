import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { StartError, messageOf } from '@doorward/errors';
import { variableOf, type Settings } from './settings.js';

/** Paths of PEM files: the authority to trust, and a certificate to present with its key. */
export interface TlsFiles {
  caFile?: string;
  certFile?: string;
  keyFile?: string;
}

type FileSetting = keyof Settings & `${'nats' | 'redis'}${string}File`;

function contentOf(settings: Settings, name: FileSetting): string | undefined {
  const file = settings[name];
  try {
    return file && readFileSync(file, 'utf8');
  } catch (error) {
    throw new StartError(`${variableOf(name)} cannot be read: ${messageOf(error)}.`);
  }
}

function assertUsable(what: string, use: () => unknown): void {
  try {
    use();
  } catch (error) {
    throw new StartError(`${what} (${messageOf(error)}).`);
  }
}

/** Checked here, since a client would only go on failing to connect. Undefined if none is set. */
export function tlsFilesOf(settings: Settings, server: 'nats' | 'redis'): TlsFiles | undefined {
  const names = [`${server}CaFile`, `${server}CertFile`, `${server}KeyFile`] as const;
  const [caFile, certFile, keyFile] = names.map((name) => settings[name]);
  const [ca, cert, key] = names.map((name) => contentOf(settings, name));
  const pair = `${variableOf(names[1])} and ${variableOf(names[2])}`;
  if (!certFile !== !keyFile) throw new StartError(`Set both ${pair}, or neither.`);
  if (caFile) {
    const problem = `${variableOf(names[0])} must hold certificates as PEM`;
    assertUsable(problem, () => new X509Certificate(ca ?? ''));
  }
  if (certFile) {
    assertUsable(`${pair} must hold a certificate and its key as PEM`, () =>
      createSecureContext({ cert: cert || ' ', key: key || ' ' }),
    );
  }
  return caFile || certFile ? { caFile, certFile, keyFile } : undefined;
}

/** What a NATS connection needs beside its URL. */
export function natsAccessOf(settings: Settings): { tls?: TlsFiles; credsFile?: string } {
  const creds = contentOf(settings, 'natsCredsFile');
  if (
    creds !== undefined &&
    !/USER JWT-{3,}\s+\S+[^]*SEED-{3,}\s+SU[A-Z2-7]{56}\s+-{3}/.test(creds)
  ) {
    throw new StartError("DOORWARD_NATS_CREDS_FILE must hold a user's JWT and seed.");
  }
  if (creds !== undefined && settings.natsUrl?.includes('@')) {
    throw new StartError('Set DOORWARD_NATS_CREDS_FILE or a login in DOORWARD_NATS_URL, not both.');
  }
  return { tls: tlsFilesOf(settings, 'nats'), credsFile: settings.natsCredsFile };
}
