import { isUtf8 } from 'node:buffer';
import { UnsupportedMediaTypeException } from '@nestjs/common';
import { Refusal, messageOf } from '@doorward/errors';
import type { Settings } from '@doorward/runtime';

function assertPlain(value: unknown, depthLeft: number, maxDepth: number): void {
  if (typeof value === 'string' && !value.isWellFormed()) {
    // It would not survive UTF-8, so what was stored would differ from what was sent.
    throw new Refusal('invalid', 'The body holds half of a surrogate pair.');
  }
  if (typeof value !== 'object' || value === null) return;
  if (depthLeft === 0) {
    const problem = `JSON may be nested ${maxDepth} deep at most (DOORWARD_MAX_JSON_DEPTH).`;
    throw new Refusal('too-large', problem);
  }
  for (const [key, member] of Object.entries(value)) {
    assertPlain(key, 0, maxDepth);
    assertPlain(member, depthLeft - 1, maxDepth);
  }
}

export function parseJson(body: Buffer, maxDepth: number): unknown {
  if (!isUtf8(body)) throw new Refusal('invalid', 'The body is not UTF-8.');
  let value: unknown;
  try {
    value = JSON.parse(body.toString().replace(/^\uFEFF/, ''));
  } catch (error) {
    // V8's message quotes the text around the fault, which may be a password.
    const position = / at position \d+/.exec(messageOf(error))?.[0] ?? '';
    throw new Refusal('invalid', `The body is not valid JSON${position}.`);
  }
  assertPlain(value, maxDepth, maxDepth);
  return value;
}

/** For a protocol that takes JSON and nothing else. */
export function parseJsonBody(body: Buffer, mediaType: string, settings: Settings): unknown {
  if (/^application\/(.+\+)?json$/.test(mediaType)) return parseJson(body, settings.maxJsonDepth);
  throw new UnsupportedMediaTypeException('Content-Type must be application/json.');
}
