import type { JSX } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { Link, useLocation } from 'wouter-preact';
import { api } from '../api/client.js';
import { SessionContext, useMay } from '../api/session.js';
import { Name } from '../ui/values.js';
import { Brand } from './brand.js';
import { SECTIONS } from './sections.js';
import { THEMES, applyTheme, storedTheme, type Theme } from './theme.js';

function Links(): JSX.Element {
  const may = useMay();
  const [location] = useLocation();
  const current = `/${location.split('/')[1]}`;
  return (
    <nav aria-label="Sections">
      {Object.entries(SECTIONS).map(([heading, sections]) => {
        const open = sections.filter(([, , need]) => may(need));
        if (open.length === 0) return null;
        return (
          <div key={heading}>
            {heading && <p>{heading}</p>}
            {open.map(([path, label]) => (
              <Link key={path} href={path} aria-current={path === current ? 'page' : undefined}>
                {label}
              </Link>
            ))}
          </div>
        );
      })}
    </nav>
  );
}

/** A side bar, which at phone width folds away behind a button. */
export function Menu(): JSX.Element {
  const { name, readOnly } = useContext(SessionContext);
  const [isOpen, setOpen] = useState(false);
  const [location] = useLocation();
  useEffect(() => setOpen(false), [location]);
  return (
    <header class={isOpen ? 'menu open' : 'menu'}>
      <div class="bar">
        <Brand />
        <button aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          Menu
        </button>
      </div>
      <Links />
      <div class="account">
        <p>
          Signed in as <Name>{name}</Name>
          {readOnly && ', read-only'}
        </p>
        <select aria-label="Theme" onChange={(it) => applyTheme(it.currentTarget.value as Theme)}>
          {THEMES.map((theme) => (
            <option key={theme} value={theme} selected={theme === storedTheme()}>
              {{ system: 'Auto', light: 'Light', dark: 'Dark' }[theme]}
            </option>
          ))}
        </select>
        <button onClick={() => void api.signOut()}>Sign out</button>
      </div>
    </header>
  );
}
