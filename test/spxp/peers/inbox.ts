import { owner } from '../bed.js';

export const INBOX = 5;

export const request = (who = owner) =>
  who.receive('connect', { type: 'connection_request', msg: {} });
export const TIME = expect.stringMatching(/^[\d-]{10}T[\d:.]{12}$/);
