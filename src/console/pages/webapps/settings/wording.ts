export const SINGLE_PAGE = {
  label: "Single-page app",
  hint: "A page that does not exist gets index.html. For sites with client-side routes.",
};
