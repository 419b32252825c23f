import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Deployment, Doorward, Launch, reservePort, temporaryFolder } from '@doorward/testing';
import { discardLog, peaksMb } from './memory.js';

const SAMPLES = 100;

function* linesOf(size) {
  yield 'appName,endpointId,expiresAt\n';
  for (let n = 0; n < size; n++) yield `app-${n % 10},endpoint-${n},2099-01-01T00:00:00Z\n`;
}

/** Each store as it is usually run: SQLite in one process, and MongoDB under separate apps. */
async function start(store) {
  if (store === 'mongodb') {
    const { gateway, rootKey, provider, gatewayReplica, kaa } = await Deployment.start();
    const env = { DOORWARD_PUBLIC_URL: gateway.url, DOORWARD_ROOT_KEY: rootKey };
    const servers = { 'ecap-provider': provider.process, 'the gateway': gatewayReplica.process };
    return { env, servers, ops: provider.ops, kaa };
  }
  const address = `127.0.0.1:${await reservePort()}`;
  const { env, process, kaa } = await Launch.start({ DOORWARD_OPS_LISTEN: address });
  return { env, servers: { 'the one process': process }, ops: `http://${address}`, kaa };
}

async function metricOf({ ops }, name) {
  const lines = (await (await fetch(`${ops}/metrics`)).text()).split('\n');
  const values = lines.filter((line) => line.startsWith(name)).map((it) => it.split(' ').at(-1));
  if (values.length === 0) throw new Error(`There is no metric ${name}.`);
  return values.reduce((sum, value) => sum + Number(value), 0);
}

/** Runs the command, and gives its output, its time, and the peaks of it and of the servers. */
async function measure(args, { env, servers }) {
  const began = performance.now();
  const command = new Doorward(args, env);
  const processes = { 'the command': command, ...servers };
  const samples = await peaksMb(Object.values(processes), command.ended);
  const peaks = Object.fromEntries(Object.keys(processes).map((name, i) => [name, samples[i]]));
  const { code, stdout, stderr } = await command.ended;
  if (code !== 0) throw new Error(stderr);
  return { stdout, seconds: (performance.now() - began) / 1000, peaks };
}

async function assertUsable(secretsFile, size, { kaa }) {
  let n = -1;
  for await (const line of createInterface(createReadStream(secretsFile))) {
    if (n++ % (size / SAMPLES) !== 0) continue;
    const [, appName, , token] = line.split(',');
    if ((await kaa.status('token', { appName, token })) !== 200) throw new Error('A dead token.');
  }
  if (n !== size) throw new Error(`The secrets file has ${n} of ${size} tokens.`);
}

export async function importAndExport(store, size) {
  const deployment = await start(store);
  Object.values(deployment.servers).forEach(discardLog);
  const [file, copy] = ['tokens.csv', 'export.csv'].map((name) => join(temporaryFolder(), name));
  await writeFile(file, linesOf(size));

  const cpuSeconds = () => metricOf(deployment, 'process_cpu_seconds_total');
  const cpuAtStart = await cpuSeconds();
  const imported = await measure(['import', 'tokens', file, '--json'], deployment);
  // Unlike the time on the clock, this hardly depends on what else the machine does.
  imported.cpuSeconds = (await cpuSeconds()) - cpuAtStart;
  const exported = await measure(['export', 'tokens', copy], deployment);
  if (!exported.stdout.includes(` ${size} rows`)) throw new Error(exported.stdout);
  await assertUsable(JSON.parse(imported.stdout).secretsFile, size, deployment);
  const droppedLines = await metricOf(deployment, 'doorward_audit_lines_dropped');
  return { imported, exported, droppedLines, env: deployment.env };
}
