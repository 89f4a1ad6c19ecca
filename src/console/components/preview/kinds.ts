import { File, FileCode, FileImage, FileSpreadsheet, FileText } from "lucide-preact";

export const KIND_ICONS = { sheet: FileSpreadsheet, image: FileImage, pdf: FileText, page: FileCode, other: File };

export function kindOf(name: string, contentType: string | null): keyof typeof KIND_ICONS {
  const type = contentType?.split(";")[0]?.trim().toLowerCase() ?? "";
  // By name too, since Windows calls a CSV file a workbook.
  if (/\.[ct]sv$/i.test(name) || /^text\/(csv|tab-separated-values)$/.test(type)) return "sheet";
  if (/^image\/(png|jpeg|gif|webp|avif|bmp|svg\+xml|x-icon|vnd\.microsoft\.icon)$/.test(type)) return "image";
  if (contentType === "application/pdf") return "pdf";
  return type === "text/html" ? "page" : "other";
}
