// Answers a token validation with no lookup: the speed of the wire.
import { connect } from 'nats';
import { BARE_SUBJECT, TOKEN, bufferOf } from './wire.js';

const nats = await connect({ servers: process.env.NATS_URL });
const tokenId = crypto.randomUUID();
nats.subscribe(BARE_SUBJECT, {
  queue: 'bare',
  callback: (_, message) => {
    const { correlationId, token } = TOKEN.request.fromBuffer(bufferOf(message));
    const answer = {
      correlationId,
      timestamp: Date.now(),
      timeout: 0,
      tokenId,
      endpointId: `of-${token}`,
      statusCode: 200,
      reasonPhrase: 'OK',
    };
    message.respond(TOKEN.response.toBuffer(answer));
  },
});
await nats.flush();
process.send({});
