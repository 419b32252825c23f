import { Deployment } from '@doorward/testing';
import { isSignedBy, keyPair, kidOf, open, publicPart, randomId, seal } from './cryptography.js';
import { sealAsJson, sealFor, secretKey, sign, stamp } from './cryptography.js';
import { Owner, expecting, freshStamp, send } from './owner.js';

let deployment;
beforeAll(async () => {
  deployment = await Deployment.with(['spxp-profile-service']);
});

/** Follows a URI that the server, or a document on it, has given. */
async function call(status, method, uri, body?) {
  const { origin, pathname, search } = new URL(uri);
  expect(origin).toBe(deployment.gateway.url);
  return expecting(status, await send(deployment.gateway, method, pathname + search, body));
}

/** Someone with an SPXP app. All their secrets stay in this object. */
class Person {
  key = keyPair();
  connectKey = keyPair('x25519');
  /** The reader keys of the group `friends`, and its present round. */
  members = [secretKey()];
  round;
  owner;
  endpoints;

  constructor(readonly name) {}

  get reference() {
    return { uri: this.owner.profileUri, publicKey: publicPart(this.key) };
  }

  async signUp() {
    const { admin, gateway } = deployment;
    const { username, password } = await admin.newUser();
    const { start, bind } = await call(200, 'GET', `${gateway.url}/.well-known/spxp/spe-discovery`);
    const form = new URLSearchParams({ name: this.name, username, password });
    const page = await (
      await fetch(`${start}?return_scheme=app`, { method: 'POST', body: form })
    ).text();
    const publicKey = publicPart(this.key);
    const { profileUri } = await call(200, 'POST', bind, {
      token: /"app:(\w+)"/.exec(page)[1],
      publicKey,
    });

    this.owner = await new Owner(gateway, profileUri, this.key).signIn();
    this.endpoints = (await this.owner.manage('GET', 'service/info')).body.endpoints;
    const { connectEndpoint, connectResponseEndpoint, ...endpoints } = this.endpoints;
    const connect = { endpoint: connectEndpoint, key: publicPart(this.connectKey) };
    const root = { ver: '0.3', name: this.name, publicKey, connect, ...endpoints };
    expecting(204, await this.owner.manage('PUT', 'profile/root', sign(root, this.key)));
    await this.startRound();
    return this;
  }

  async wrappedFor(reader) {
    return {
      [reader.kid]: { friends: { [this.round.kid.split('.')[1]]: await seal(this.round, reader) } },
    };
  }

  async startRound() {
    this.round = secretKey(`friends.${randomId()}`);
    for (const member of this.members) await this.owner.addKeys(await this.wrappedFor(member));
  }

  async postPrivately(message) {
    await this.owner.post({
      private: [await seal(sign({ type: 'text', message }, this.key), this.round)],
    });
  }

  /** Makes a peer a friend who may post: the package for them, and the keys for the server. */
  async admit(peer, establishId, establishKey) {
    const [readerKey, publishKey] = [secretKey(), keyPair()];
    this.members.push(readerKey);
    const certificate = sign({ publicKey: peer.publicKey, grant: ['post'] }, this.key);
    const publishing = {
      certificate,
      postPublic: false,
      postPrivate: { publishKey, groups: { Friends: 'friends' } },
    };
    const content = { type: 'connection_package', ver: '0.3', establishId, readerKey, publishing };
    const listing = { [publishKey.kid]: { private: JSON.stringify(publicPart(publishKey)) } };
    return {
      package: await sealAsJson(sign(content, this.key), establishKey),
      keys: { ...(await this.wrappedFor(readerKey)), '@publish@': listing },
    };
  }
}

/** A profile as a stranger finds it from a reference. */
async function lookUp({ uri, publicKey }) {
  const root = await call(200, 'GET', uri);
  expect(isSignedBy(root, publicKey)).toBe(true);
  return { root, at: (endpoint, query = '') => new URL(endpoint, uri).href + query };
}

async function roundKeyOf(reference, readerKey, kid) {
  const { root, at } = await lookUp(reference);
  const keys = await call(
    200,
    'GET',
    at(root.keysEndpoint, `?reader=${readerKey.kid}&request=${kid}`),
  );
  const wrapped = keys[readerKey.kid]?.friends[kid.split('.')[1]];
  return wrapped && open(wrapped, readerKey);
}

/** The messages that a reader key opens, each checked as a client must. */
async function readPosts(reference, readerKey) {
  const { root, at } = await lookUp(reference);
  const { data } = await call(200, 'GET', at(root.postsEndpoint, `?reader=${readerKey.kid}`));
  const read = async ({ private: [block] }) => {
    const post = await open(block, await roundKeyOf(reference, readerKey, kidOf(block)));
    const { key, aad = '' } = post.signature;
    if (key.publicKey) expect(isSignedBy(key, reference.publicKey)).toBe(true);
    expect(isSignedBy(post, key.publicKey ?? reference.publicKey)).toBe(true);
    expect(Buffer.from(block.aad ?? '', 'base64url').toString()).toBe(aad);
    return post.message;
  };
  return Promise.all(data.map(read));
}

test('two people sign up, connect, share private posts, and part again', async () => {
  const [alice, bob] = await Promise.all(['alice', 'bob'].map((name) => new Person(name).signUp()));
  await alice.postPrivately('For my friends');
  await bob.postPrivately('For mine');

  // Alice deposits a package for Bob, and asks him to connect.
  const [establishId, establishKey, expires] = [
    randomId(),
    secretKey(),
    stamp(Date.now() + 86_400_000),
  ];
  const offer = await alice.admit(bob.reference, establishId, establishKey);
  expecting(204, await alice.owner.prepare({ establishId, expires, ...offer }));
  const { root, at } = await lookUp(bob.reference);
  const head = { type: 'connection_request', ver: '0.3' };
  const discovery = await call(200, 'POST', at(root.connect.endpoint), {
    ...head,
    type: 'connection_discovery',
  });
  expect(discovery.acceptedTokens).toBeUndefined();
  const parties = {
    requester: alice.reference,
    requestee: bob.reference,
    offering: ['read', 'post'],
  };
  const terms = {
    timestamp: stamp(),
    expires,
    establishId,
    establishKey,
    responseEndpoint: alice.endpoints.connectResponseEndpoint,
  };
  const msg = await sealFor(sign({ ...head, ...parties, ...terms }, alice.key), root.connect.key);
  await call(204, 'POST', at(root.connect.endpoint), { ...head, msg });
  expect(await readPosts(alice.reference, alice.members[1])).toEqual([]);

  // Bob finds the request and accepts it. Each gets the other's package.
  const request = await open((await bob.owner.messages())[0].msg, bob.connectKey);
  expect(isSignedBy(request, request.requester.publicKey)).toBe(true);
  const reply = await bob.admit(request.requester, request.establishId, request.establishKey);
  await bob.owner.addKeys(reply.keys);
  const finish = await call(200, 'POST', new URL(request.responseEndpoint, request.requester.uri), {
    type: 'connection_accept',
    ver: '0.3',
    establishId: request.establishId,
    package: reply.package,
  });
  const forBob = await open(finish.package, request.establishKey);
  const forAlice = await open((await alice.owner.messages())[0].package, establishKey);
  expect([isSignedBy(forBob, alice.key), isSignedBy(forAlice, bob.key)]).toEqual([true, true]);

  // They read each other, and a stranger sees no sign of it.
  expect(await readPosts(alice.reference, forBob.readerKey)).toEqual(['For my friends']);
  expect(await readPosts(bob.reference, forAlice.readerKey)).toEqual(['For mine']);
  expect(await alice.owner.read('/posts')).toEqual({ data: [], more: false });

  // Bob posts to Alice's friends, under her certificate.
  const { certificate, postPrivate } = forBob.publishing;
  const theirs = await lookUp(alice.reference);
  const publish = (status, body) =>
    call(status, 'POST', theirs.at(theirs.root.publishEndpoint), body);
  const group = postPrivate.groups.Friends;
  const preparation = () =>
    sign(
      { type: 'prepare_post', ver: '0.3', timestamp: freshStamp(), group },
      postPrivate.publishKey,
    );
  const { token, groupRound } = await publish(200, preparation());
  const greeting = { type: 'text', message: 'Hello from Bob', author: bob.reference.uri };
  const round = await roundKeyOf(alice.reference, forBob.readerKey, `${group}.${groupRound}`);
  const block = await sealAsJson(
    sign(greeting, bob.key, { aad: token, key: certificate }),
    round,
    token,
  );
  await publish(204, { type: 'post', ver: '0.3', post: { private: [block] }, token });
  const shared = ['Hello from Bob', 'For my friends'];
  expect(await readPosts(alice.reference, alice.members[0])).toEqual(shared);

  // Alice removes Bob from the group. He sees what he saw, and nothing of what follows.
  alice.members.pop();
  await alice.startRound();
  expecting(
    204,
    await alice.owner.manage('DELETE', `keys/@publish@/${postPrivate.publishKey.kid}`),
  );
  await alice.postPrivately('Without Bob');
  expect(await readPosts(alice.reference, alice.members[0])).toEqual(['Without Bob', ...shared]);
  expect(await readPosts(alice.reference, forBob.readerKey)).toEqual(shared);
  expect(await roundKeyOf(alice.reference, forBob.readerKey, alice.round.kid)).toBeUndefined();
  await publish(403, preparation());

  expecting(204, await alice.owner.manage('DELETE', `keys/${forBob.readerKey.kid}`));
  expect(await readPosts(alice.reference, forBob.readerKey)).toEqual([]);
});
