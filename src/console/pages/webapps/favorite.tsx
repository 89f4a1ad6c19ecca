import { Star } from "lucide-preact";
import { assertSuccess, request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";

const ADD = /* GraphQL */ `mutation AddToFavorites($id: ID!) { result: addToFavorites(input: { webappId: $id }) { success message } }`;
const REMOVE = /* GraphQL */ `mutation RemoveFromFavorites($id: ID!) {
  result: removeFromFavorites(input: { webappId: $id }) { success message }
}`;

interface FavoriteProps {
  webapp: { id: string; name: string; isFavorite: boolean };
  onChanged(): void;
}

export function FavoriteButton({ webapp: { id, name, isFavorite }, onChanged }: FavoriteProps) {
  async function toggle() {
    assertSuccess((await request(isFavorite ? REMOVE : ADD, { id })).result);
    onChanged();
  }
  return (
    <span class="favorite">
      <ActionButton kind="quiet" isSmall icon={Star} label={`Favourite: ${name}`} isPressed={isFavorite} run={toggle} />
    </span>
  );
}
