import { Owner } from '../spxp/owner.js';
import { Tab } from './tab.js';

/** It is also long, and has no space to break at. */
const HOSTILE = `<img/src=x/onerror=alert(1)>${'w'.repeat(100)}`;

const menuOf = ({ page }) => page.locator('nav a');

export function emptyPages(office) {
  test('each empty list says what to do next', async () => {
    const tab = await Tab.at(office);
    await tab.shows('Nobody has asked to come in.');
    const filled = ['Overview', 'Why was this refused?', 'Scopes', 'Application keys', 'Audit log'];
    const titles = (await menuOf(tab).allTextContents()).filter((it) => !filled.includes(it));
    expect(titles).toHaveLength(11);
    for (const title of titles) {
      await tab.follow(title, tab.page.getByRole('navigation'));
      await tab.settled(title);
      await tab.shows(
        /^There are no [\w ]+ yet\. .*([Cc]reate|Choose)/,
        tab.page.locator('.empty'),
      );
    }
  });

  test.each([
    ['nowhere', 'The console has no such page.'],
    ['users/unknown', 'There is no such user.'],
    ['users/..%2Foperator-keys', 'The console has no such page.'],
  ])('/console/%s says that there is nothing', async (path, text) => {
    await (await Tab.at(office, path)).shows(text);
  });
}

export function appearance(office) {
  /** Paths, each with a text that it must show. */
  const pages = [];
  beforeAll(async () => {
    const { admin } = office;
    const name = HOSTILE;
    const user = await admin.newUser({ username: name, clientId: name });
    const group = await admin.create('groups', { name });
    await admin.raw('PUT', `groups/${group.id}/users/${user.id}`);
    await admin.patch(`users/${user.id}/properties`, { [name]: name });
    await admin.newToken({ appName: name });
    await admin.newCertificate({ clientId: name });
    for (const kind of ['services', 'scopes', 'application-keys'])
      await admin.create(kind, { name });
    await admin.create('channels', { channel: name, orgId: name });
    await admin.create('master-keys', { channel: name });
    await admin.create('operator-keys', { name, rights: ['audit'] });
    const client = await office.newClient({ zalo_id: name });
    await office.sell(client, { scope: name });
    const owner = await Owner.create(office.deployment);
    await owner.signIn(name);

    const lists =
      'tokens certificates users groups services clients licences scopes application-keys master-keys channels operator-keys audit';
    const entities = [
      `users/${user.id}`,
      `groups/${group.id}`,
      `clients/${client.uuid}`,
      `profiles/${owner.id}`,
    ];
    pages.push(
      ...[...lists.split(' '), ...entities].map((path) => [path, HOSTILE]),
      ['', 'The last hour'],
      ['why', 'Explain'],
      ['profiles', owner.name],
    );
  });

  test.each([
    ['on a desktop, in light', { viewport: { width: 1280, height: 800 }, colorScheme: 'light' }],
    ['on a phone, in dark', { viewport: { width: 320, height: 640 }, colorScheme: 'dark' }],
  ])(
    '%s: keeps markup as text, fits the width, and passes axe',
    async (_, options) => {
      const tab = await Tab.open(office.deployment.gateway.url, '', options);
      const { page } = tab;
      await tab.settled('Sign in');
      expect(await tab.flaws()).toEqual([]);
      await tab.signIn(office.deployment.rootKey);
      await tab.settled('Overview');

      for (const [path, text] of pages) {
        await page.evaluate(`history.pushState(null, '', '/console/${path}')`);
        await tab.shows(text);
        await page.locator('body:not(:has(.loading))').waitFor();
        const images = await page.locator('main img').count();
        expect({ path, images, flaws: await tab.flaws() }).toEqual({ path, images: 0, flaws: [] });
      }
      await tab.press('New profile');
      expect(await tab.flaws()).toEqual([]);
    },
    180_000,
  );

  test('on a phone the menu folds away, and the theme follows the system until it is chosen', async () => {
    const tab = await Tab.at(office, '', {
      viewport: { width: 375, height: 740 },
      colorScheme: 'dark',
    });
    const background = () => tab.page.evaluate('getComputedStyle(document.body).backgroundColor');
    expect([await menuOf(tab).first().isVisible(), await background()]).toEqual([
      false,
      'rgb(17, 21, 27)',
    ]);
    await tab.press('Menu');
    await tab.fill({ Theme: 'Light' }, tab.page);
    await tab.follow('Users');
    await menuOf(tab).first().waitFor({ state: 'hidden' });
    await tab.page.reload();
    await tab.settled('Users');
    expect(await background()).toBe('rgb(245, 246, 248)');
  });
}
