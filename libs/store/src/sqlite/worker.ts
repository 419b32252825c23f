// What runs in a `Thread`. It answers each message in turn, and null asks it to close.
import { parentPort, workerData } from 'node:worker_threads';
import { codeOf, messageOf } from '@doorward/errors';
import { Reader } from './reader.js';
import { Writer } from './writer.js';

const ROLES = { reader: Reader, writer: Writer };

export type Role = keyof typeof ROLES;
export type Run<R extends Role> = InstanceType<(typeof ROLES)[R]>['run'];
export type Result = unknown[] | { code: unknown; message: string };

const { role, path } = workerData as { role: Role; path: string };
let connection: Reader | Writer | undefined;

function resultOf(request: unknown): Result {
  try {
    connection ??= new ROLES[role](path);
    if (request !== null) return connection.run(request as never);
    connection.close();
    return [];
  } catch (error) {
    return { code: codeOf(error), message: messageOf(error) };
  }
}

parentPort?.on('message', (request: unknown) => {
  parentPort?.postMessage(resultOf(request));
  if (request === null) parentPort?.close();
});
