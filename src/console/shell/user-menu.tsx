import { ChevronsUpDown, CircleUser, LogOut, Monitor, Moon, Sun } from "lucide-preact";
import { useState } from "preact/hooks";
import { messageOf } from "../api/hooks.ts";
import { signOut } from "../api/session.ts";
import { Avatar } from "../components/avatar.tsx";
import { Menu, MenuItem } from "../components/menu.tsx";
import { toast } from "../components/toast.tsx";
import { remember } from "../preferences.ts";
import { useSession } from "./context.ts";

const THEMES = [
  ["light", "Light", Sun],
  ["dark", "Dark", Moon],
  ["system", "Same as the system", Monitor],
] as const;

function leave() {
  signOut().then(
    () => location.assign("/login"),
    (error) => toast(`You are still signed in. ${messageOf(error)}`, "problem"),
  );
}

export function UserMenu() {
  const { user } = useSession();
  const [theme, setTheme] = useState(document.documentElement.dataset.theme);

  function choose(chosen: string) {
    document.documentElement.dataset.theme = chosen;
    remember("theme", chosen);
    setTheme(chosen);
  }

  const face = (
    <>
      <Avatar name={user.displayName} isRound />
      <span class="clipped">{user.displayName}</span>
      <ChevronsUpDown />
    </>
  );
  return (
    <Menu label={`Your menu: ${user.displayName}`} face={face} class="switcher user">
      <small class="clipped">{user.email}</small>
      <MenuItem icon={CircleUser} href="/account">
        Account
      </MenuItem>
      <hr />
      {THEMES.map(([value, name, icon]) => (
        <MenuItem key={value} icon={icon} isChosen={theme === value} onClick={() => choose(value)}>
          {name}
        </MenuItem>
      ))}
      <hr />
      <MenuItem icon={LogOut} onClick={leave}>
        Sign out
      </MenuItem>
    </Menu>
  );
}
