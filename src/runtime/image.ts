/**
 * `npm run build` sets this in its own copy of the source. It stays false in a plain `devs build`,
 * whose image has no timing checks and must fit without our passes. The compiler drops the code
 * behind a false constant, so that image lacks the remote, the displays, the menus and the search
 * for stations. The compiler does that only where the constant is the whole condition, so write
 * `if (IS_SHIPPED_IMAGE) if (…)`, and not `&&`.
 */
export const IS_SHIPPED_IMAGE = false
