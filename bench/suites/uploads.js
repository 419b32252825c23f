// How much memory parallel uploads and downloads of SPXP media add to a process.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { Deployment, Launch, times } from '@doorward/testing';
import { FORM_TYPE, Owner, expecting, formOf } from '../../test/spxp/owner.ts';
import { growthMb } from '../harness/memory.js';

export const stores = ['sqlite', 'mongodb'];

const PARALLEL = 20;

async function measureMedia(where, installation, processes, { quick, report }) {
  const mebibytes = quick ? 1 : 10;
  const bytes = randomBytes(mebibytes * 2 ** 20);
  const form = formOf(bytes);
  const owner = await Owner.create(installation);
  const paths = [];
  const upload = async () => {
    const { uri } = expecting(200, await owner.manage('POST', 'media', form, FORM_TYPE));
    paths.push(new URL(uri).pathname);
  };
  const download = async (n) => {
    assert.ok((await installation.gateway.send('GET', paths[n])).bytes.equals(bytes));
  };
  for (const [noun, transfer] of Object.entries({ uploads: upload, downloads: download })) {
    const growth = await growthMb(processes, () => Promise.all(times(PARALLEL, transfer)));
    const work = `${PARALLEL} parallel ${noun} of ${mebibytes} MiB: growth of ${where}`;
    report.amount(work, growth, 'MB', { atMost: 150 });
  }
}

export async function run(options) {
  const deployment = await Deployment.with(['spxp-profile-service']);
  const replicas = [deployment.gatewayReplica, deployment.services['spxp-profile-service']];
  const processes = replicas.map(({ process }) => process);
  await measureMedia('the gateway or the service', deployment, processes, options);

  if (options.store !== 'sqlite') return;
  const launch = await Launch.start();
  await measureMedia('one-process mode', launch, [launch.process], options);
}
