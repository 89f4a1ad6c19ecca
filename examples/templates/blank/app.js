// Veranda sets window.OPENHEXA before any script runs.
document.getElementById("workspace").textContent = window.OPENHEXA.workspaceSlug;

// With the scope USER_READ, this greets the viewer:
//
// import { query } from "/_veranda/client.js";
// const { me } = await query("{ me { user { displayName } } }");
// document.querySelector("h1").textContent = `Hello, ${me.user.displayName}`;
