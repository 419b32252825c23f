export { readCertificate, type CertificateFacts } from './read-certificate.js';
