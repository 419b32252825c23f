import { randomBytes } from 'node:crypto';

export const unique = () => `n${randomBytes(7).toString('hex')}`;

/** Gives a function that takes these ways in turn. */
export function inTurn(...ways) {
  let turn = 0;
  return (thing) => ways[turn++ % ways.length](thing);
}
