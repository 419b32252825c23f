import { Injectable } from '@nestjs/common';
import type { Admitted } from '@doorward/access';
import { reaches } from '@doorward/access/rights';
import type { TokenRow } from '@doorward/contracts';
import { ImportLedger, RowImporter, differing } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { Clock, type Actor } from '@doorward/runtime';
import { randomHex } from '@doorward/secrets';
import { statusAt } from '../../credentials/credential.js';
import type { EndpointToken } from '../../devices/endpoint-tokens/endpoint-token.js';
import { EndpointTokenRepository } from '../../devices/endpoint-tokens/endpoint-token.repository.js';
import { EndpointTokenService } from '../../devices/endpoint-tokens/endpoint-token.service.js';
import { differsInLabels, differsInStanding } from './differences.js';

@Injectable()
export class TokenImporter extends RowImporter<EndpointToken, TokenRow> {
  constructor(
    private readonly tokens: EndpointTokenService,
    private readonly stored: EndpointTokenRepository,
    private readonly clock: Clock,
    ledger: ImportLedger,
  ) {
    super('endpoint-token', stored, ledger);
  }

  protected async find(
    { id, appName, token }: TokenRow,
    by: Admitted,
  ): Promise<EndpointToken | undefined> {
    if (token !== null) return this.tokens.find(appName, token);
    const exported = id === null ? undefined : await this.stored.getLive(id);
    return exported && reaches(by, exported) ? exported : undefined;
  }

  protected differences(existing: EndpointToken, row: TokenRow): string[] {
    if (existing.appName !== row.appName || existing.endpointId !== row.endpointId) {
      const field = row.token === null ? 'id' : 'token';
      throw new Refusal('conflict', `This ${field} belongs to another endpoint.`);
    }
    return differing({
      expiresAt: row.expiresAt !== null && row.expiresAt !== existing.expiresAt,
      status: differsInStanding(statusAt(existing, this.clock.now()), row.status),
      labels: differsInLabels(existing.labels, row.labels),
    });
  }

  protected async prepare(
    actor: Actor,
    row: TokenRow,
    id: string,
  ): Promise<() => Promise<unknown>> {
    const given = { status: row.status ?? 'inactive', expiresAt: row.expiresAt };
    // A token may have expired since it was exported. In any other row, that is a slip.
    const status = row.id === null ? given.status : statusAt(given, this.clock.now());
    const token = row.token ?? row.generatedToken;
    const isSaved = token !== null || status === 'revoked';
    const draft = this.tokens.draft(
      { ...row, token: token ?? (isSaved ? randomHex(128) : 'unsaved') },
      status,
    );
    await this.tokens.assertUsableApp(row.appName);
    return async () => {
      if (!isSaved) {
        throw new Refusal('invalid', 'token is missing: an import cannot show a generated one.');
      }
      return this.tokens.save(actor, { ...draft, id });
    };
  }
}
