import { connect } from 'nats';
import { codecFor } from '../../dist/libs/bus/src/codec.js';
import { Ecap } from '@doorward/contracts';
import { onCleanUp } from '@doorward/testing';

/**
 * Calls `hear` with each ID in a revoked event. NATS keeps nothing for a consumer that is away, so
 * there is one on every node: what counts is that the event was published.
 */
export async function hearEvents(cluster, hear) {
  for (const { port } of cluster.nodes) {
    const nats = await connect({
      servers: `127.0.0.1:${port}`,
      name: 'witness',
      ignoreClusterUpdates: true,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 50,
    });
    onCleanUp(() => nats.close());
    for (const { name, schema } of [Ecap.tokenRevoked, Ecap.credentialRevoked]) {
      nats.subscribe(`kaa.v1.events.ecap-provider.${name}`, {
        callback(_, { data }) {
          const event = codecFor(schema).decode(data);
          for (const id of event.tokenIds ?? [event.credentialId]) hear(id);
        },
      });
    }
    await nats.flush();
  }
}
