import { createHash } from 'node:crypto';
import type { FastifyReply } from 'fastify';

const STYLE = `
:root { color-scheme: light dark; --accent: #1d4ed8; --on-accent: #fff; --fault: #b91c1c; --quiet: #4b5563 }
@media (prefers-color-scheme: dark) {
  :root { --accent: #93c5fd; --on-accent: #111; --fault: #fca5a5; --quiet: #b6bdc8 }
}
* { box-sizing: border-box }
body { margin: 0; font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 28rem; margin: 0 auto; padding: 2.5rem 1.25rem; overflow-wrap: anywhere }
h1 { margin: 0 0 1.25rem; font-size: 1.6rem; line-height: 1.25 }
label { display: block; margin-top: 1rem; font-weight: 600 }
input { width: 100%; margin-top: .25rem; padding: .6rem; font: inherit; border: 1px solid var(--quiet); border-radius: .3rem }
input[aria-invalid] { border: 2px solid var(--fault) }
fieldset { min-width: 0; margin: 1.75rem 0 0; padding: 0; border: 0 }
legend { padding: 0; font-size: 1.15rem; font-weight: 600 }
button, .button { display: inline-block; margin-top: 1.5rem; padding: .65rem 1.25rem; font: inherit; font-weight: 600;
  color: var(--on-accent); background: var(--accent); border: 0; border-radius: .3rem; text-decoration: none; cursor: pointer }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px }
.hint { margin: .35rem 0 0; font-size: .9rem; color: var(--quiet) }
[role=alert] { padding: .6rem .9rem; color: var(--fault); border-left: 4px solid }
`;

const POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
  "form-action 'self'",
  "frame-ancestors 'none'",
  "base-uri 'none'",
].join('; ');

const escaped = (text: string): string =>
  text.replace(/[&<>"']/g, (it) => `&#${it.charCodeAt(0)};`);

function page(title: string, content: string, head = ''): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>${head}
</head>
<body>
<main>
<h1>${title}</h1>
${content}
</main>
</body>
</html>
`;
}

export function sendPage(reply: FastifyReply, status: number, html: string): void {
  void reply
    .status(status)
    .type('text/html; charset=utf-8')
    .header('content-security-policy', POLICY)
    .header('referrer-policy', 'no-referrer')
    .send(html);
}

export interface Form {
  scheme: string;
  /** What every profile URI begins with. */
  profileBase: string;
  needsAccount: boolean;
  name: string;
  username: string;
  /** What was wrong with the last try, and in which field. */
  problem?: { text: string; field?: 'name' | 'password' };
}

export function formPage({
  scheme,
  profileBase,
  needsAccount,
  name,
  username,
  problem,
}: Form): string {
  const state = (field: string, hint = ''): string => {
    const isWrong = problem?.field === field;
    const descriptions = [isWrong && 'problem', hint].filter(Boolean).join(' ');
    const described = descriptions && ` aria-describedby="${descriptions}"`;
    return isWrong ? `${described} aria-invalid="true" autofocus` : described;
  };
  const verbatim = 'required autocapitalize="none" spellcheck="false"';
  const account = `<fieldset>
<legend>Your account on this server</legend>
<label for="username">Username</label>
<input id="username" name="username" value="${escaped(username)}" autocomplete="username" ${verbatim}>
<label for="password">Password</label>
<input id="password" name="password" type="password" autocomplete="current-password" required${state('password')}>
</fieldset>`;
  return page(
    'Create your profile',
    `${problem ? `<p id="problem" role="alert">${escaped(problem.text)}</p>` : ''}
<form method="post">
<input type="hidden" name="return_scheme" value="${escaped(scheme)}">
<label for="name">Profile name</label>
<input id="name" name="name" value="${escaped(name)}" maxlength="64" autocomplete="off" ${verbatim}${state('name', 'hint')}>
<p id="hint" class="hint">Letters, digits, dots, hyphens and underscores. Your address will be ${escaped(profileBase)}<i>name</i>.</p>
${needsAccount ? account : ''}
<button>Create profile</button>
</form>`,
  );
}

/** The browser goes on by itself. The link is for one that wants a click before it opens an app. */
export function reservedPage(profileUri: string, returnUri: string, seconds: number): string {
  const minutes = Math.ceil(seconds / 60);
  return page(
    'Almost done',
    `<p><strong>${escaped(profileUri).replace(/[^/]+$/, '<wbr>$&')}</strong> is held for you for ${minutes} ${minutes === 1 ? 'minute' : 'minutes'}.
Your app finishes the set-up.</p>
<a class="button" href="${escaped(returnUri)}">Continue in your app</a>`,
    `\n<meta http-equiv="refresh" content="0; url=${escaped(returnUri)}">`,
  );
}

export const closedPage = (): string =>
  page('Sign-up is closed', '<p>Ask the operator of this server to create a profile for you.</p>');

export const problemPage = (problem: string): string =>
  page('Sign-up cannot go on', `<p role="alert">${escaped(problem)}</p>`);
