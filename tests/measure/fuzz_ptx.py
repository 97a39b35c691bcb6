"""Fuzzes the fat binary reader, the PTX reader and the interpreter under AddressSanitizer and UBSan. It needs nvcc."""

import sys

from helpers import toolchain
from helpers.fuzzing import fuzz

INTERPRETER = sorted((toolchain.ROOT / "abi" / "gpu" / "ptx").glob("*.cpp"))
SUPPORT = [
    "abi/gpu/fat_binary.cpp",
    "abi/guards/guarded_pages.cpp",
    "abi/loading/elf_file.cpp",
    "tests/abi/fuzz_ptx.cpp",
]
SEEDS = {
    "maths": "x[k] = log(x[k]) + fminf(x[1], 2) + (long)x[2] % (k + 1);",
    "warp": "if (k % 3) atomicAdd(x, __shfl_down_sync(__activemask(), x[k], 3) + __ffs(__ballot_sync(~0, k)));",
    "block": "__shared__ double s[64]; s[k] = table[k % 2]; __syncthreads(); x[k] = half_of(s[34 - k]);",
}
PRELUDE = "__constant__ int table[] = {1, 2}; __device__ __noinline__ double half_of(double x) { return x / 2; }"


def write_seeds(folder):
    """Each kernel as text, and in a fat binary with one of the kinds of compression."""
    (corpus := folder / "seeds").mkdir(exist_ok=True)
    for (name, body), mode in zip(SEEDS.items(), ("none", "speed", "size"), strict=True):
        source = folder / "seed.cu"
        source.write_text(f'{PRELUDE} extern "C" __global__ void f(double* x) {{ int k = threadIdx.x; {body} }}')
        toolchain.run("nvcc", "-arch=compute_80", "-ptx", source, "-o", corpus / f"{name}.ptx")
        toolchain.run("nvcc", "-arch=compute_80", "-fatbin", f"--compress-mode={mode}", source, "-o", corpus / name)
    return corpus


if __name__ == "__main__":
    sys.exit(
        fuzz(
            "fuzz-ptx",
            __doc__,
            reader=INTERPRETER,
            word=r"[\w.%]+",
            support=SUPPORT,
            seeds=write_seeds,
            limits=["-timeout=30", "-max_len=8192"],
            libraries=["-llz4", "-lzstd"],
        )
    )
