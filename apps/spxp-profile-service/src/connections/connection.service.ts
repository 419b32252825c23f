import { Injectable } from '@nestjs/common';
import type { Call } from '@doorward/runtime';
import { MessageService } from '../messages/message.service.js';
import type { JsonObject } from '../wire/json-object.js';
import { VERSION, versionOf } from '../wire/version.js';
import { PackageService } from './package.service.js';

/** Core 14.6 to 14.8: what a peer sends to the connect endpoint. */
@Injectable()
export class ConnectionService {
  constructor(
    private readonly messages: MessageService,
    private readonly packages: PackageService,
  ) {}

  /** Gives the answer as JSON, or nothing where the message has none. */
  async receive(profileId: string, message: JsonObject, call: Call): Promise<string> {
    const [type, ver] = [message.string('type'), versionOf(message)];
    switch (type) {
      case 'connection_discovery':
        // Without `acceptedTokens`, which tells the peer that it needs no token.
        return JSON.stringify({ type, ver: VERSION });
      case 'connection_request':
        await this.messages.connectionRequest(profileId, ver, message.object('msg').text, call);
        return '';
      case 'connection_accept': {
        const establishId = message.string('establishId');
        const offered = { ver, package: message.object('package').text };
        const prepared = await this.packages.exchange(profileId, establishId, offered, call);
        const head = JSON.stringify({ type: 'connection_finish', ver: VERSION, establishId });
        return `${head.slice(0, -1)},"package":${prepared}}`;
      }
      default:
        throw message.fault(
          'type',
          'must be connection_discovery, connection_request or connection_accept',
        );
    }
  }
}
