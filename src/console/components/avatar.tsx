const HUES = 6;

/** An image, or else the name's first letter on a colour that the name picks. */
export function Avatar({ name, image, isRound }: { name: string; image?: string | null; isRound?: boolean }) {
  const [initial] = new Intl.Segmenter().segment(name.trim().toUpperCase());
  const hue = [...name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % HUES;
  return (
    <span
      class={isRound ? "avatar round" : "avatar"}
      data-hue={hue}
      data-initial={image ? undefined : initial?.segment}
      aria-hidden="true"
    >
      {image && <img src={image} alt="" />}
    </span>
  );
}
