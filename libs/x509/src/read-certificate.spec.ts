import { X509Certificate } from 'node:crypto';
import { issueCertificate } from '@doorward/testing';
import { readCertificate } from './read-certificate.js';

const { cert, key } = await issueCertificate('CN=First', '00ff');
const other = await issueCertificate('CN=Second', '02');

test.each([
  ['PEM', Buffer.from(cert)],
  ['DER', new X509Certificate(cert).raw],
  ['a chain', Buffer.from(`${cert}\n${other.cert}`)],
  ['PEM after its key and a comment', Buffer.from(`${key}subject=CN = First\n${cert}`)],
  ['PEM with a BOM and CRLF', Buffer.from(`\uFEFF${cert.replaceAll('\n', '\r\n')}`)],
  ['PEM in UTF-16', Buffer.from(`\uFEFF${cert}`, 'utf16le')],
  ['PEM on one line', Buffer.from(cert.replaceAll('\n', ' '))],
])('%s is read', (_, bytes) => {
  expect(readCertificate(bytes, 'file')).toEqual({ issuer: 'CN=First', serialNumber: '255' });
});

test.each([
  ['nothing', ''],
  ['a key alone', key],
  ['a certificate with a line missing', cert.replace(/\n.{64}\n/, '\n')],
  ['a chain whose first certificate is cut off', `${cert.slice(0, 200)}\n${other.cert}`],
])('%s is refused', (_, text) => {
  expect(() => readCertificate(Buffer.from(text), 'a.pem')).toThrow(
    'a.pem holds no readable X.509',
  );
});
