import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { eventually, times } from '@doorward/testing';
import { answerTo, deployment, download, gateway, openRequest, owner, statusOf } from '../bed.js';
import { BOUNDARY, FORM_TYPE, Owner, PME, expecting, formOf } from '../owner.js';
import { rowsHolding } from '../stored.js';
import { MAX_MEDIA } from './limits.js';

const KIB = 1024;

describe('PME 7: media', () => {
  const UPLOAD = `POST ${PME}/media HTTP/1.1\r\nContent-Type: ${FORM_TYPE['content-type']}`;
  const mediaRows = async () => {
    const { spxpMedia = 0, spxpChunks = 0 } = await rowsHolding(deployment, owner.id);
    return [spxpMedia, spxpChunks];
  };

  test.each([0, 1, 256 * KIB, 256 * KIB + 1, MAX_MEDIA])(
    '%d bytes come back, until deleted',
    async (size) => {
      const bytes = randomBytes(size);
      const { mediaId, mediaid, uri } = expecting(200, await owner.upload(bytes));
      expect([mediaid, uri]).toEqual([mediaId, `${gateway.url}/spxp/media/${mediaId}`]);
      const answer = await download(uri);
      expect([answer.status, answer.headers['content-length']]).toEqual([200, String(size)]);
      expect(answer.bytes.equals(bytes)).toBe(true);

      const remove = (who) => statusOf(who.manage('DELETE', `media/${mediaId}`));
      expect(await remove(await Owner.create(deployment))).toBe(404);
      expect([await remove(owner), await remove(owner), await statusOf(download(uri))]).toEqual([
        204, 404, 404,
      ]);
      expect(await mediaRows()).toEqual([0, 0]);
    },
  );

  test('a range gives those bytes, also across chunks', async () => {
    const size = 600 * KIB;
    const bytes = randomBytes(size);
    const { uri } = (await owner.upload(bytes, 'video/mp4')).body;
    const { etag } = (await download(uri)).headers;
    for (const [range, start, end] of [
      ['0-0', 0, 0],
      ['262143-524288', 262_143, 524_288],
      ['262144-524287', 262_144, 524_287],
      ['600000-', 600_000, size - 1],
      ['-10', size - 10, size - 1],
      ['5-99999999', 5, size - 1],
    ]) {
      const part = await download(uri, { range: `bytes=${range}`, 'if-range': etag });
      expect([part.status, part.headers['content-range']]).toEqual([
        206,
        `bytes ${start}-${end}/${size}`,
      ]);
      expect(part.bytes.equals(bytes.subarray(start, end + 1))).toBe(true);
    }
    for (const headers of [
      { range: 'bytes=0-1,5-6' },
      { range: 'pages=1-2' },
      { range: 'bytes=-99999999' },
      { range: 'bytes=0-1', 'if-range': '"another"' },
    ]) {
      const whole = await download(uri, headers);
      expect([whole.status, whole.bytes.length]).toEqual([200, size]);
    }
    expect(await download(uri, { range: `bytes=${size}-` })).toMatchObject({
      status: 416,
      headers: { 'content-range': `bytes */${size}` },
    });
    expect(await statusOf(download(uri, { 'if-none-match': etag }))).toBe(304);
    expect((await download(uri, {}, 'HEAD')).headers).toMatchObject({
      'content-length': String(size),
      'accept-ranges': 'bytes',
      'access-control-allow-origin': '*',
    });
  });

  test.each([
    ['image/png', 'image/png'],
    ['images/jpeg', 'image/jpeg'],
    ['text/html', 'application/octet-stream'],
    ['image/svg+xml', 'application/octet-stream'],
    ['text/javascript', 'application/octet-stream'],
  ])('what claims to be %s is served as %s, and never run', async (claimed, served) => {
    const { uri } = (await owner.upload(Buffer.from('<script>alert(1)</script>'), claimed)).body;
    const { headers } = await download(uri);
    expect(headers).toMatchObject({
      'content-type': served,
      'x-content-type-options': 'nosniff',
      'content-security-policy': "default-src 'none'; sandbox",
    });
    expect(headers['content-disposition']).toBe(
      served.startsWith('image') ? undefined : 'attachment',
    );
  });

  test('an ID that is none finds nothing', async () => {
    for (const id of ['%00', '..%2F..', '%7B%22$ne%22:1%7D', 'x'.repeat(9000)]) {
      const paths = ['media', 'keys', 'connect/packages'].map((path) => `${path}/${id}`);
      const reads = [`/spxp/media/${id}`, `/spxp/${id}`].map((path) => gateway.send('GET', path));
      const answers = await Promise.all([
        ...reads,
        ...paths.map((path) => owner.manage('DELETE', path)),
      ]);
      expect(answers.map(({ status }) => status)).toEqual(times(5, () => 404));
    }
  });

  test("a browser's form works, with other fields beside the file", async () => {
    const body = new FormData();
    body.set('caption', 'before');
    body.set('source', new Blob(['picture'], { type: 'image/png' }), 'a.png');
    body.set('thumbnail', new Blob(['after']), 'b.png');
    const headers = { authorization: `Bearer ${owner.accessToken}` };
    const answer = await fetch(`${gateway.url}${PME}/media`, { method: 'POST', headers, body });
    expect((await download((await answer.json()).uri)).bytes.toString()).toBe('picture');
  });

  test('an upload that is aborted leaves nothing behind', async () => {
    const form = formOf(randomBytes(900 * KIB));
    const socket = openRequest(UPLOAD, form.length);
    socket.write(form.subarray(0, 600 * KIB));
    await eventually(async () => expect(await mediaRows()).toEqual([1, 2]));
    socket.destroy();
    await eventually(async () => expect(await mediaRows()).toEqual([0, 0]));
  });

  test('a form that is malformed is refused, and leaves nothing behind', async () => {
    const form = formOf(randomBytes(300 * KIB));
    const twice = Buffer.concat([form.subarray(0, -`--${BOUNDARY}--\r\n`.length), form]);
    for (const [body, headers, status] of [
      [form.subarray(0, -100), FORM_TYPE, 400],
      [twice, FORM_TYPE, 400],
      [formOf(Buffer.from('x'), 'image/png', 'file'), FORM_TYPE, 400],
      ['no form', FORM_TYPE, 400],
      ['', FORM_TYPE, 400],
      [form, { 'content-type': 'multipart/form-data' }, 400],
      [form, { 'content-type': 'image/png' }, 415],
    ]) {
      expect(await statusOf(owner.manage('POST', 'media', body, headers))).toBe(status);
    }
    await eventually(async () => expect(await mediaRows()).toEqual([0, 0]));
  });

  test('an object over the limit gets 413: before its body if its length is told', async () => {
    const named = /DOORWARD_SPXP_MAX_MEDIA_BYTES/;
    expect(await answerTo(openRequest(UPLOAD, 2 ** 31))).toMatch(/^HTTP\/1.1 413 /);
    expect((await owner.upload(Buffer.alloc(MAX_MEDIA + 1))).body.detail).toMatch(named);

    const headers = { ...FORM_TYPE, authorization: `Bearer ${owner.accessToken}` };
    const body = Readable.from([formOf(Buffer.alloc(2 * MAX_MEDIA))]);
    const streamed = await gateway.send('POST', `${PME}/media`, { headers, body });
    expect(streamed.body).toMatchObject({ status: 413, detail: expect.stringMatching(named) });
    expect(await mediaRows()).toEqual([0, 0]);
  });

  test('racing uploads cannot exceed the quota, and a deletion makes room', async () => {
    const upload = () => owner.upload(Buffer.alloc(MAX_MEDIA));
    const answers = await Promise.all(times(5, upload));
    while (answers.filter(({ status }) => status === 200).length < 3) answers.push(await upload());
    const stored = answers.filter(({ status }) => status === 200);
    expect(stored).toHaveLength(3);

    const { body } = await owner.upload(Buffer.alloc(1));
    expect(body).toMatchObject({
      status: 413,
      detail: expect.stringContaining('MEDIA_QUOTA_BYTES'),
    });
    await owner.manage('DELETE', `media/${stored[0].body.mediaId}`);
    expect(await statusOf(upload())).toBe(200);
  });
});
