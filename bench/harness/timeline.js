import assert from 'node:assert/strict';
import { Deployment } from '@doorward/testing';
import { documentOf, sizeOf } from '../../dist/apps/spxp-profile-service/src/documents/document.js';
import { audiencesOf } from '../../dist/apps/spxp-profile-service/src/posts/post.js';
import { idOf } from '../../dist/apps/spxp-profile-service/src/timelines/item.js';
import { ItemRepository } from '../../dist/apps/spxp-profile-service/src/timelines/item.repository.js';
import { ListingRepository } from '../../dist/apps/spxp-profile-service/src/timelines/listing.repository.js';
import { BodyParser } from '../../dist/apps/spxp-profile-service/src/wire/body-parser.js';
import { lookAlike } from '../../test/spxp/cryptography.ts';
import { Owner, keySet } from '../../test/spxp/owner.ts';
import { fill } from './fill.js';
import { httpClient } from './http.js';

const bodies = new BodyParser({ maxJsonDepth: 64, spxpMaxDocumentValues: 100 });

const KEYS = [
  ['relative', 'family.1'],
  ['relative', 'family.2'],
  ['former', 'friends.1'],
  ['former', 'friends.2'],
];

/** Writes posts straight into the store, and gives the means to ask for a page of them. */
export async function timelineOf(size, postAt) {
  const deployment = await Deployment.with(['spxp-profile-service']);
  const owner = await Owner.create(deployment);
  await owner.addKeys(keySet(KEYS));
  const store = await deployment.store.connect();
  const [items, listings] = [await ItemRepository.open(store), await ListingRepository.open(store)];
  const [line, start] = [{ profileId: owner.id, kind: 'posts' }, Date.now() - size];
  await fill(size, async (n) => {
    const document = documentOf(bodies.parseDocument(JSON.stringify(postAt(n))));
    const place = { ...line, id: idOf(line, start + n), seqts: start + n, position: n + 1 };
    const content = { document, size: sizeOf(document), audiences: audiencesOf(document, 1) };
    const item = { ...place, ...content, deleted: false, followUps: [] };
    await Promise.all([items.insert(item, Infinity), listings.add(item)]);
  });

  const http = httpClient(deployment.gateway.url);
  return (reader, max) => async () => {
    const path = `/spxp/${owner.name}/posts?reader=${reader}&max=${max}`;
    assert.equal(JSON.parse(await http({ path }, 200)).data.length, max);
  };
}

const publicPost = (n) => ({ type: 'text', message: `Post ${n}. `.repeat(20) });

/** One in a hundred is for the family. The former friend could read only the very first ones. */
function privatePost(n) {
  const kid =
    n % 100 === 0 ? `family.${1 + (n % 200) / 100}` : `friends.${n < 20 ? 1 + (n % 2) : 3}`;
  return { private: [lookAlike(kid)] };
}

/** Of 1,000 posts the relative sees ten, so ten is the largest page that every timeline can fill. */
export const TIMELINES = [
  [publicPost, [['A page of 50 public posts', '', 50]]],
  [
    privatePost,
    [
      ['A page of 10 posts for a reader who sees one in a hundred', 'relative', 10],
      ['A page of 10 posts for a reader who was removed long ago', 'former', 10],
    ],
  ],
];
