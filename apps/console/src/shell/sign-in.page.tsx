import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { api, messageOf } from '../api/client.js';
import { Input } from '../ui/fields.js';
import { FormValues } from '../ui/form-values.js';
import { Problem } from '../ui/notices.js';
import { Brand } from './brand.js';

export function SignInPage({ hasLapsed }: { hasLapsed: boolean }): JSX.Element {
  const [problem, setProblem] = useState<string>();
  useEffect(() => {
    document.title = 'Sign in · Doorward';
    document.querySelector('input')?.focus();
  }, []);
  return (
    <main class="sign-in">
      <Brand />
      <form
        class="card form"
        onSubmit={(event) => {
          event.preventDefault();
          setProblem(undefined);
          const key = new FormValues(event.currentTarget).text('key') ?? '';
          api.signIn(key).catch((error: unknown) => setProblem(messageOf(error)));
        }}
      >
        <h1>Sign in</h1>
        {hasLapsed && <p class="notice warn">Your sign-in has ended. Sign in again to go on.</p>}
        <Input
          label="Root key or operator key"
          name="key"
          type="password"
          autocomplete="current-password"
          required
          hint={
            <>
              The root key is in <code>.doorward/root-key</code>, unless{' '}
              <code>DOORWARD_ROOT_KEY</code> sets it.
            </>
          }
        />
        {problem && <Problem>{problem}</Problem>}
        <button class="primary">Sign in</button>
      </form>
    </main>
  );
}
