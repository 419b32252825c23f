import type { JSX } from 'preact';
import icon from './icon.svg';

export function Brand(): JSX.Element {
  return (
    <span class="brand">
      <img src={icon} alt="" width={28} height={28} />
      Doorward
    </span>
  );
}
