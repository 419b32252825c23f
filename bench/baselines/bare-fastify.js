// One route that makes one round trip to the bare responder.
import Fastify from 'fastify';
import { BARE_SUBJECT, TOKEN, requester } from './wire.js';

const { ask } = await requester(process.env.NATS_URL);
const app = Fastify().get('/:token', async ({ params: { token } }, reply) => {
  const { statusCode } = await ask(BARE_SUBJECT, TOKEN, { appName: 'bench', token });
  reply.status(statusCode === 200 ? 204 : 404);
});
process.send({ url: await app.listen({ host: '127.0.0.1', port: 0 }) });
