import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { closeDialogOf } from './dialog.js';

/** What an action gives back that cannot be read again: values by label. */
export class Secrets {
  constructor(readonly values: Record<string, string>) {}
}

function Secret({ label, value }: { label: string; value: string }): JSX.Element {
  const [state, setState] = useState('Copy');
  const text = useRef<HTMLElement>(null);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(value);
      setState('Copied');
    } catch {
      // Without HTTPS, a page has no clipboard.
      if (text.current) getSelection()?.selectAllChildren(text.current);
      setState('Press Ctrl+C');
    }
  };
  return (
    <div class="field" role="group" aria-label={label}>
      <span>{label}</span>
      <div class="secret">
        <code ref={text}>{value}</code>
        <button aria-live="polite" onClick={() => void copy()}>
          {state}
        </button>
      </div>
    </div>
  );
}

export function SecretsView({ secrets }: { secrets: Secrets }): JSX.Element {
  const view = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => view.current?.querySelector('button')?.focus(), []);
  return (
    <div ref={view} class="form">
      <p class="notice warn">Copy this now. The console will not show it again.</p>
      {Object.entries(secrets.values).map(([label, value]) => (
        <Secret key={label} label={label} value={value} />
      ))}
      <div class="actions">
        <button class="primary" onClick={() => closeDialogOf(view.current)}>
          Done
        </button>
      </div>
    </div>
  );
}

/** 128 bits in hex, which also fits the Key Service's 32 characters. */
export function randomPassword(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
