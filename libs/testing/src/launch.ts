import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './clean-up.js';
import { Doorward, PATIENT, type Env } from './doorward.js';
import { Gateway, type AdminApi } from './gateway.js';
import { KaaConsumer } from './kaa-consumer.js';
import { reservePort } from './ports.js';

/** Doorward as a laptop runs it: `doorward start`, with its own servers, secrets and certificate. */
export class Launch {
  process!: Doorward;
  gateway!: Gateway;
  admin!: AdminApi;
  kaa!: KaaConsumer;

  private constructor(readonly env: Env) {}

  /** Chooses a data folder and ports, and starts nothing yet. */
  static async plan(settings: Env = {}): Promise<Launch> {
    return new Launch({
      DOORWARD_DATA_DIR: join(temporaryFolder(), 'data'),
      DOORWARD_LISTEN: `127.0.0.1:${await reservePort()}`,
      DOORWARD_NATS_PORT: String(await reservePort()),
      ...PATIENT,
      ...settings,
    });
  }

  static async start(settings?: Env): Promise<Launch> {
    return (await Launch.plan(settings)).start();
  }

  pathOf(file: string): string {
    return join(this.env.DOORWARD_DATA_DIR ?? '', file);
  }

  read(file: string): string {
    return readFileSync(this.pathOf(file), 'utf8').trim();
  }

  async start(): Promise<this> {
    this.process = await new Doorward(['start'], this.env).started();
    this.gateway = new Gateway(`https://${this.env.DOORWARD_LISTEN}`, this.read('tls/ca.pem'));
    this.admin = await this.gateway.signIn(this.read('root-key'));
    this.kaa = await KaaConsumer.connect(
      this.read('consumer-nats-url'),
      this.env.DOORWARD_ECAP_INSTANCE,
    );
    return this;
  }
}
