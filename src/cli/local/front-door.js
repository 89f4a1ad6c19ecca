// The Worker on the stack's port. It stands in for Cloudflare's network, which routes by host and names the client.

/** @typedef {{ fetch(request: Request | string): Promise<Response> }} Service */

let ready = false;

export default {
  /**
   * @param {Request} request
   * @param {{ API: Service, EDGE: Service, READINESS: Service, CONSOLE_HOST: string, TRUST_ADDRESS: boolean }} env
   */
  async fetch(request, env) {
    const { hostname, pathname } = new URL(request.url);
    // Any other name under .localhost can stand for a custom domain.
    const isWebapp = hostname.endsWith(".localhost") && hostname !== env.CONSOLE_HOST;
    if (!ready && !isWebapp && pathname.startsWith("/health")) {
      const answer = await env.READINESS.fetch("http://stack/");
      if (!answer.ok) return answer;
      ready = true;
    }
    const forwarded = new Request(request);
    if (!env.TRUST_ADDRESS || !request.headers.has("CF-Connecting-IP")) {
      forwarded.headers.set("CF-Connecting-IP", "127.0.0.1");
    }
    return (isWebapp ? env.EDGE : env.API).fetch(forwarded);
  },
};
