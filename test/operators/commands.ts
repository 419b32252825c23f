import { doorward } from '@doorward/testing';
import { ALL_SHUT } from './office.js';

export function commands(office) {
  const run = (line, key = office.deployment.rootKey) =>
    doorward(line.split(' '), {
      DOORWARD_PUBLIC_URL: office.deployment.gateway.url,
      DOORWARD_ROOT_KEY: key,
    });

  test('makes an operator key, works under it, and shows what it did', async () => {
    const { key } = JSON.parse(
      (await run('operator-key create clerk --rights devices,audit --read-only --json')).stdout,
    );
    const create = () => run('token create --app shop --endpoint till', key);
    expect(await create()).toMatchObject({
      code: 1,
      stderr: 'doorward: This operator key is read-only.\n',
    });
    await run('operator-key update clerk --no-read-only');
    expect((await create()).code).toBe(0);
    expect((await run('audit till', key)).stdout).toMatch(
      /^AT .*\n\S+ +key:clerk +create +endpoint-token +till +done .*\n$/,
    );
  });

  test("ends a user's access", async () => {
    const person = await office.personWithEverything();
    expect((await run(`user end-access ${person.username}`)).stdout).toMatch(
      /user .*certificate .*profile .*device /s,
    );
    expect(await office.doorsOf(person)).toEqual(ALL_SHUT);
  });
}
