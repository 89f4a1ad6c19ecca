// src/sdk/browser/sdk.ts
var BrowserSDK = class {
  #options;
  #listeners = /* @__PURE__ */ new Set();
  /** Takes what the shell gave to `mount` or `update`. `createModuleFederationApp` calls it for you. */
  initialize({ appName, session, settings, apiBaseUrl }) {
    const hasChanged = JSON.stringify(this.#options?.settings) !== JSON.stringify(settings);
    this.#options = { appName, session, settings, apiBaseUrl };
    if (!hasChanged) return;
    for (const listener of [...this.#listeners]) {
      try {
        listener(settings);
      } catch (error) {
        console.error("A listener for settings failed.", error);
      }
    }
  }
  get isInitialized() {
    return this.#options !== void 0;
  }
  #require() {
    if (this.#options) return this.#options;
    throw new Error("The SDK is used before the app is mounted. Move this into mount(), after getSDK().initialize().");
  }
  getAppName() {
    return this.#require().appName;
  }
  getSession() {
    return this.#require().session;
  }
  getSettings() {
    return this.#require().settings;
  }
  /** Calls `listener` with all the settings whenever one changes, until the returned function is called. */
  onSettingsChange(listener) {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
  /** The URL of a route, such as `/notes?page=2`, of this app or of another. */
  urlOf(path, appName = this.getAppName()) {
    if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(path)) {
      throw new TypeError(`"${path}" is not a route's path, such as /notes. For another server, use plain fetch().`);
    }
    const { apiBaseUrl, appName: own } = this.#require();
    const base = apiBaseUrl.replace(/\/$/, "");
    const route = path.startsWith("/") ? path : `/${path}`;
    return (appName === own ? base : base.replace(/[^/]*$/, encodeURIComponent(appName))) + route;
  }
  /** Calls one of the app's own routes through the proxy, as the person who is looking. */
  fetch = async (path, init) => fetch(this.urlOf(path), init);
};
var sdk = new BrowserSDK();
function getSDK() {
  return sdk;
}

// src/sdk/browser/federation.ts
function createModuleFederationApp(create) {
  let made;
  const app = () => made ??= create();
  return {
    bootstrap: () => app().bootstrap?.(),
    mount(options) {
      getSDK().initialize(options);
      return app().mount(options);
    },
    update(options) {
      getSDK().initialize(options);
      return app().update?.(options);
    },
    unmount: (options) => app().unmount?.(options)
  };
}

// src/sdk/browser/fetch.ts
function routed(appName, path) {
  return async (input, init) => {
    const asked = new URL(input instanceof Request ? input.url : input, "http://route/");
    const url = getSDK().urlOf((path ?? asked.pathname) + (path?.includes("?") ? "" : asked.search), appName);
    if (!(input instanceof Request)) return fetch(url, init);
    const { method, headers, signal } = input;
    const body = method === "GET" || method === "HEAD" ? null : await input.arrayBuffer();
    return fetch(url, { method, headers, signal, body, ...init });
  };
}
var createSDKFetch = (appName, path) => routed(appName, path);
var createOwnAppSDKFetch = (path) => routed(void 0, path);
export {
  createModuleFederationApp,
  createOwnAppSDKFetch,
  createSDKFetch,
  getSDK
};
