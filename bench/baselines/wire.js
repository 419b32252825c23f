// What the baselines and the load share: plain nats and avsc, and none of the product.
import { readFileSync } from 'node:fs';
import avro from 'avsc';
import { connect, createInbox } from 'nats';

const typeOf = (name) =>
  avro.Type.forSchema(
    JSON.parse(readFileSync(new URL(`../../avro/kaa/ecap/${name}.avsc`, import.meta.url), 'utf8')),
  );

const exchangeOf = (stem) => ({
  request: typeOf(`${stem}-request`),
  response: typeOf(`${stem}-response`),
});

export const TOKEN = exchangeOf('endpoint-token-validation');
export const PASSWORD = exchangeOf('client-username-password-validation');
export const TRANSITION = exchangeOf('endpoint-token-status-transition');

export const BARE_SUBJECT = 'bench.bare';
export const NEST_SUBJECT = 'bench.nest';

export const bufferOf = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

/** Sends requests whose replies share one subscription, without timers. */
export async function requester(url) {
  const nats = await connect({ servers: url });
  const inbox = createInbox();
  const waiting = new Map();
  let serial = 0;
  nats.subscribe(`${inbox}.*`, {
    callback: (_, message) => {
      waiting.get(message.subject)(bufferOf(message));
      waiting.delete(message.subject);
    },
  });
  const send = (subject, payload) =>
    new Promise((resolve) => {
      const reply = `${inbox}.${serial++}`;
      waiting.set(reply, resolve);
      nats.publish(subject, payload, { reply });
    });
  const ask = async (subject, { request, response }, fields) => {
    const message = { correlationId: 'bench', timestamp: Date.now(), timeout: 0, ...fields };
    return response.fromBuffer(await send(subject, request.toBuffer(message)));
  };
  return { send, ask, close: () => nats.close() };
}
