import { X509Certificate } from 'node:crypto';
import { Refusal } from '@doorward/errors';

export interface CertificateFacts {
  /** One attribute a line. */
  issuer: string;
  /** In decimal, as ECAP sends it. */
  serialNumber: string;
}

function derOf(bytes: Buffer): Buffer {
  // PEM is ASCII, so dropping the zero bytes reads UTF-16 too, with or without its mark.
  const text = bytes.toString('latin1').replaceAll('\0', '');
  // The first block even if it is cut off: the next one in a chain is the issuer's.
  const base64 = /-----BEGIN CERTIFICATE-----([^-]*)/.exec(text)?.[1];
  return base64 === undefined ? bytes : Buffer.from(base64.replace(/[^A-Za-z\d+/]/g, ''), 'base64');
}

/** The first certificate in PEM or DER. `source` names the input in a refusal. */
export function readCertificate(bytes: Buffer, source: string): CertificateFacts {
  try {
    const certificate = new X509Certificate(derOf(bytes));
    const hex = certificate.serialNumber;
    const serial = hex.startsWith('-') ? -BigInt(`0x${hex.slice(1)}`) : BigInt(`0x${hex}`);
    // Node gives no issuer at all where it is empty.
    const issuer = certificate.issuer || '';
    return { issuer, serialNumber: serial.toString() };
  } catch {
    throw new Refusal('invalid', `${source} holds no readable X.509 certificate.`);
  }
}
