/** A long list travels in pages of this size, so that no process holds all of it. */
export const NAMES_A_PAGE = 500;
