import { MongoClient, type Document, type MongoClientOptions } from 'mongodb';
import { eventually } from './eventually.js';
import { startMongod, type TestServer } from './servers.js';
import { times } from './times.js';

/** After SIGTERM a member lets its clients finish for this long; by default 15 seconds. */
const QUICK_STOP = '--setParameter=shutdownTimeoutMillisForSignaledShutdown=2000';

export interface ReplicaSetPlan {
  /** For each mongod. */
  flags?: string[];
  /** For this class's own connections. */
  client?: MongoClientOptions;
  /** The replica set's own. */
  settings?: Document;
}

/** Three mongod processes as one replica set. */
export class ReplicaSet {
  private constructor(
    readonly members: TestServer[],
    private readonly client: MongoClientOptions,
  ) {}

  static async start({
    flags = [],
    client = {},
    settings = {},
  }: ReplicaSetPlan): Promise<ReplicaSet> {
    const members = await Promise.all(
      times(3, () => startMongod('--replSet=test', '--oplogSize=64', QUICK_STOP, ...flags)),
    );
    const set = new ReplicaSet(members, client);
    const hosts = members.map(({ port }, _id) => ({ _id, host: `127.0.0.1:${port}` }));
    // Alone, the first member elects itself at once. Three would wait for an election timeout.
    const [first] = members as [TestServer];
    await set.command(first, {
      replSetInitiate: { _id: 'test', members: hosts.slice(0, 1), settings },
    });
    await set.primary();
    for (const count of [2, 3]) {
      await eventually(async () => {
        const { config } = await set.command(first, { replSetGetConfig: 1 });
        const { version } = config as { version: number };
        const next = {
          ...(config as Document),
          version: version + 1,
          members: hosts.slice(0, count),
        };
        await set.command(first, { replSetReconfig: next });
      });
    }
    await set.whole();
    return set;
  }

  get url(): string {
    const hosts = this.members.map(({ port }) => `127.0.0.1:${port}`).join();
    return `mongodb://${hosts}/doorward?replicaSet=test`;
  }

  /** One command in the database `admin`, over a connection of its own. */
  async command({ port }: TestServer, command: Document): Promise<Document> {
    const options = { ...this.client, directConnection: true, serverSelectionTimeoutMS: 2000 };
    const client = await MongoClient.connect(`mongodb://127.0.0.1:${port}`, options);
    try {
      return await client.db('admin').command(command);
    } finally {
      await client.close();
    }
  }

  primary(): Promise<TestServer> {
    return eventually(() =>
      Promise.any(
        this.members.map(async (member) => {
          if ((await this.command(member, { hello: 1 })).isWritablePrimary) return member;
          throw new Error(`${member.port} is not the primary.`);
        }),
      ),
    );
  }

  /** Waits for a primary that sees two secondaries, each with a vote. */
  whole(): Promise<void> {
    return eventually(async () => {
      const status = await this.command(await this.primary(), { replSetGetStatus: 1 });
      const states = (status.members as Document[]).map(({ stateStr }) => String(stateStr));
      if (
        states.sort().join() !== 'PRIMARY,SECONDARY,SECONDARY' ||
        status.votingMembersCount !== 3
      ) {
        throw new Error(`The members are ${states.join()}.`);
      }
    });
  }
}
