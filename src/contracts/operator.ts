/** Routes for whoever holds the installation's signing key. They need no account, and so work without a database. */
export const OPERATOR_API = "/api/operator";

/** The audience of the bearer token: a JWT, signed by HS256 with the signing key. */
export const OPERATOR_PURPOSE = "operator";
export const OPERATOR_TOKEN_SECONDS = 300;
