import { useEffect, useState } from "preact/hooks";
import type { Theme } from "../../contracts/app-ui.ts";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function shownTheme(): Theme {
  const { theme } = document.documentElement.dataset;
  if (theme === "light" || theme === "dark") return theme;
  return prefersDark.matches ? "dark" : "light";
}

export function useTheme(): Theme {
  const [theme, setTheme] = useState(shownTheme);
  useEffect(() => {
    const notice = () => setTheme(shownTheme());
    const observer = new MutationObserver(notice);
    observer.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    prefersDark.addEventListener("change", notice);
    return () => {
      observer.disconnect();
      prefersDark.removeEventListener("change", notice);
    };
  }, []);
  return theme;
}
