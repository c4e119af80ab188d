// A program in the fragment of a link, which a browser sends to no server.

import type { Program } from "./protocol";

export interface Shared extends Program {
  args: string;
  input: string;
}

/** A short link can unpack to any size, so unpacking stops here. */
const MOST_BYTES = 2 << 20;

export async function toFragment(shared: Shared): Promise<string> {
  const packed = new Blob([JSON.stringify(shared)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#program=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** Gives nothing if the fragment holds no program, and fails if it holds a broken one. */
export async function fromFragment(fragment: string): Promise<Shared | undefined> {
  const base64 = new URLSearchParams(fragment.slice(1)).get("program");
  if (base64 === null) {
    return undefined;
  }
  let size = 0;
  const capped = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MOST_BYTES) {
        controller.error();
      } else {
        controller.enqueue(chunk);
      }
    },
  });
  try {
    const bytes = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (it) => it.charCodeAt(0));
    const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(capped);
    const { text, version, args, input } = (await new Response(unpacked).json()) as Record<string, unknown>;
    const isVersion = version === null || (typeof version === "string" && /^\d{1,4}\.\d{1,4}\.\d{1,4}$/.test(version));
    if (typeof text === "string" && isVersion && typeof args === "string" && typeof input === "string") {
      return { text, version, args, input };
    }
  } catch {
    // Whatever is wrong with it, the user can do only one thing.
  }
  throw new Error(size > MOST_BYTES ? "its program is too large" : "it is cut short or damaged");
}
