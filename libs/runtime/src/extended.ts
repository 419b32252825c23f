/**
 * `{ ...base, ...more }`, for hot paths. Where a spread is followed by a field that `base` lacks,
 * Node 20 makes a hidden class for each copy, which slows that copy and all code that reads it.
 */
export const extended = <Base extends object, More extends object>(
  base: Base,
  more: More,
): Base & More => Object.assign({}, base, more);
