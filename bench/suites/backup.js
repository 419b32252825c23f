// A backup and a restore of a large directory: their pace, and that memory does not follow size.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Deployment, Doorward, TestStore, temporaryFolder } from '@doorward/testing';
import { peaksMb } from '../harness/memory.js';
import { fillUsers } from '../harness/users.js';

export const stores = ['sqlite', 'mongodb'];

async function measure(args, env) {
  const began = performance.now();
  const command = new Doorward(args, env);
  const [peakMb] = await peaksMb([command], command.ended);
  const { code, stdout, stderr } = await command.ended;
  if (code !== 0) throw new Error(stderr);
  const documents = Number(/(\d+) documents/.exec(stdout)[1]);
  return { documents, rate: (documents * 1000) / (performance.now() - began), peakMb };
}

export async function run({ quick, report }) {
  const size = quick ? 20_000 : 1_000_000;
  const deployment = await Deployment.start();
  await fillUsers(deployment, size, (n) => ({ username: `user-${n}` }));
  const file = join(temporaryFolder(), 'backup');
  const empty = { ...deployment.env, ...(await TestStore.start()).env };

  for (const [work, args, env] of [
    ['Backup', ['backup', file], deployment.env],
    ['Restore', ['restore', file], empty],
  ]) {
    const { documents, rate, peakMb } = await measure(args, env);
    if (documents < size) throw new Error(`${work} took ${documents} of ${size} users.`);
    report.amount(`${work} of ${size} users`, rate, 'documents/s');
    report.amount(`${work} of ${size} users, peak memory`, peakMb, 'MB', { atMost: 300 });
  }
  report.amount('Backup size', statSync(file).size / size, 'bytes a user');
}
