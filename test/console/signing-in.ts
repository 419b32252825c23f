import { Tab } from './tab.js';

export function signingIn(office) {
  const tokenOf = ({ page }) => page.evaluate(`sessionStorage.getItem('doorward-token')`);
  const withToken = (token, method) => office.send(method, '/admin/v1/session', { token });

  test('a wrong key is refused, the root key opens the overview, and signing out ends its token', async () => {
    const { gateway, rootKey, admin, kaa } = office.deployment;
    const token = await admin.newToken();
    for (const secret of [token.token, token.token, 'unknown'])
      await kaa.status('token', { ...token, token: secret });

    const tab = await Tab.open(gateway.url);
    await tab.signIn('wrong');
    await tab.shows('The key is wrong.', tab.page.getByRole('alert'));
    await tab.signIn(rootKey);
    await tab.shows(
      /ecap-provider\s+up.*licence-service\s+up.*gateway\s+up.*profile-service\s+up/s,
    );
    expect(
      await tab.page.getByRole('img', { name: /per minute/ }).getAttribute('aria-label'),
    ).toMatch('2 accepted, 1 denied, 0 failed');
    expect(await tab.page.locator('svg .denied').count()).toBe(1);
    await tab.shows(/2\s+1\s+0\s+33.3%/, tab.row('ECAP and CAP'));

    await tab.page.reload();
    await tab.settled('Overview');
    const kept = await tab.page.evaluate(
      'JSON.stringify([sessionStorage, localStorage, document.cookie])',
    );
    expect(kept).not.toContain(rootKey);
    const accessToken = await tokenOf(tab);
    await tab.press('Sign out');
    await tab.settled('Sign in');
    expect([await tokenOf(tab), (await withToken(accessToken, 'GET')).status]).toEqual([null, 401]);
  });

  test('a sign-in that has ended says so, and leads back to the same page', async () => {
    const tab = await Tab.at(office);
    await withToken(await tokenOf(tab), 'DELETE');
    await tab.follow('Groups');
    await tab.shows('Your sign-in has ended.');
    await tab.signIn(office.deployment.rootKey);
    await tab.settled('Groups');
  });

  test('an operator key is offered what it may do, and no more', async () => {
    const { key } = (await office.operator(['licences'], { readOnly: true })).key;
    const tab = await Tab.at(office, 'users', { key });
    await tab.shows('This operator key lacks the right directory.');
    expect(await tab.page.getByRole('navigation').getByRole('link').allTextContents()).toEqual([
      'Overview',
      'Why was this refused?',
      'Clients',
      'Licences',
      'Scopes',
      'Application keys',
    ]);
    await tab.follow('Application keys');
    await tab.row('program').waitFor();
    expect(await tab.page.getByRole('main').getByRole('button').count()).toBe(0);
  });
}
