/**
 * `npm run build` sets this in its own copy of the source. It stays false in a plain `devs build`,
 * whose image has no timing checks and, to fit, leaves some features out: see docs/development.md.
 */
export const IS_SHIPPED_IMAGE = false
