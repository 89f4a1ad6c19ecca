import { ActionButton } from "../../../components/action-button.tsx";
import { Avatar } from "../../../components/avatar.tsx";
import { Button } from "../../../components/button.tsx";
import { chooseFiles } from "../../../components/dropped-files.ts";
import { toastFailure } from "../../../components/toast.tsx";
import { type TabProps, updateWebapp } from "../webapp.ts";

/** Sharp on any screen, and within the server's limit even for noise. */
const SIDE = 128;

async function toIcon(file: File): Promise<string> {
  const image = new Image();
  image.src = await new Promise<string>((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(String(reader.result ?? "data:,"));
    reader.readAsDataURL(file);
  });
  await image.decode().catch(() => {
    throw new Error(`${file.name} is not an image that this browser reads. Choose a PNG, JPEG, WebP or SVG file.`);
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: SIDE, height: SIDE });
  const scale = SIDE / Math.max(image.width, image.height);
  const [width, height] = [image.width * scale, image.height * scale];
  canvas.getContext("2d")?.drawImage(image, (SIDE - width) / 2, (SIDE - height) / 2, width, height);
  return canvas.toDataURL();
}

export function IconPicker({ webapp, reload }: TabProps) {
  const save = (icon: string | null) => updateWebapp(webapp, { icon }).then(reload);
  async function choose() {
    const [picked] = await chooseFiles("file", "image/*");
    if (picked) await save(await toIcon(picked.file));
  }
  return (
    <div class="row">
      <Avatar name={webapp.name} image={webapp.icon} />
      <Button isSmall onClick={() => choose().catch(toastFailure)}>
        Choose an icon
      </Button>
      {webapp.icon && (
        <ActionButton kind="quiet" isSmall run={() => save(null)}>
          Remove the icon
        </ActionButton>
      )}
    </div>
  );
}
