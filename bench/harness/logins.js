import { PasswordHasher } from '@doorward/secrets';
import { Deployment } from '@doorward/testing';
import { ecapClient } from './ecap.js';
import { fillUsers } from './users.js';

export const password = 'correct horse';

/** A deployment whose users, from `user-0` on, all have that password. */
export async function directoryOf(count) {
  const passwordHash = await new PasswordHasher({ maxHashQueue: 0 }).hash(password, Infinity);
  const deployment = await Deployment.start();
  await fillUsers(deployment, count, (n) => ({ username: `user-${n}`, passwordHash }));
  return { passwordHash, ecap: await ecapClient(deployment) };
}
