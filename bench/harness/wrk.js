import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { temporaryFolder } from '@doorward/testing';
import { obtainProgram } from '../../test/obtain-program.js';

/** It counts the answers that lack a text, and prints the figures as JSON. */
const scriptOf = (body, expected) => `
wrk.method, wrk.body = 'POST', [==[${body}]==]
wrong = 0
local threads = {}
function setup(thread) table.insert(threads, thread) end
function response(status, _, body)
  if status ~= 200 or not body:find([==[${expected}]==], 1, true) then wrong = wrong + 1 end
end
function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"rate": %f, "p50": %f, "p99": %f, "wrong": %d}',
    summary.requests / summary.duration * 1e6,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    threads[1]:get('wrong') + errors.connect + errors.read + errors.write))
end`;

/** Repeats a POST with `wrk -t1 -c32`. Each answer must hold `expected`. Gives what `measure` gives. */
export async function wrk({ url, headers, body }, expected, seconds) {
  const program = obtainProgram('wrk', {
    spec: 'wrk=4.2.0',
    cacheDir: globalThis.testBed.cacheDir,
  });
  const script = join(temporaryFolder(), 'request.lua');
  writeFileSync(script, scriptOf(body, expected));
  const fields = Object.entries(headers).flatMap((field) => ['-H', field.join(': ')]);
  const args = ['-t1', '-c32', `-d${seconds}s`, '-s', script, ...fields, url];
  const { stdout } = await promisify(execFile)(program, args);
  const { wrong, ...figures } = JSON.parse(stdout.trim().split('\n').at(-1));
  assert.equal(wrong, 0, `${url} gave wrong answers.`);
  return figures;
}
