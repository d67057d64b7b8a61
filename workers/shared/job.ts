// What a kernel that works on a whole frame is given. src/decoder/frame-kernel.ts writes it.
//
//   | the kernel's fixed part | Job | the tables | the planes | what `allocate` hands out |
const PAGE: u32 = 0x10000;

@unmanaged
export class Job {
  /** The first address that is not in use. */
  free: u32;
  // The kernel sets these three.
  output: u32;
  outputSize: u32;
  status: u32;

  /** A plane's samples are u16. */
  plane(number: u32): u32 {
    return load<u32>(changetype<u32>(this) + 4 * number, 16);
  }

  /** In bytes. */
  stride(number: u32): u32 {
    return load<u32>(changetype<u32>(this) + 4 * number, 32);
  }

  table(number: u32): u32 {
    return load<u32>(changetype<u32>(this) + 4 * number, 48);
  }

  /** The memory is not cleared, and has 64 spare bytes behind it for a vector that passes its end. */
  allocate(size: u32): u32 {
    const address: u32 = this.free;
    this.free += (size + 127) & ~63;
    growTo(this.free);
    return address;
  }
}

export function growTo(end: u32): void {
  const missing: i32 = end / PAGE + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
}
