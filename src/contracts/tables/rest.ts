export const DATA_API = "/api/data";

const ROUTE = /^\/api\/data\/(openapi\.json$|\w+(\/|$))/;

/** No table's name has a dot or a dash, so a site's own /api/data/sites.json is no route. */
export const isDataRoute = (path: string): boolean => ROUTE.test(path);
