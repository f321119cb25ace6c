/** The size of a body on a route that names no other in `x-body-limit`. */
export const MAX_BODY_BYTES = 1024 * 1024

export const MAX_DEPTH = 16

/** Room for the largest body that the API declares, a full list of topic rules. */
export const MAX_VALUES = 100_000

export const MAX_KEYS = 1000

/** V8 hashes very long strings by their length alone, so a few hundred such keys take seconds to tell apart. */
export const MAX_NAME_LENGTH = 1024

export const MAX_FORM_FIELDS = 5000

/** JSON inside fields is parsed in one go during validation, so all of a request's must be short. */
export const MAX_INNER_JSON_LENGTH = 1024 * 1024

/** How many bytes or characters are worked through before other requests get a turn. */
export const STRIDE = 256 * 1024
