#!/usr/bin/env bash
# Cross-builds the package for ARM64, and runs the gate under qemu with Debian's arm64 Python.
# The argument is the bin folder of the development environment. Everything lands in build/arm64.
set -euo pipefail
bin=$1 project=$PWD work=$PWD/build/arm64
root=$work/root
mkdir -p "$work"

if [ ! -e "$root/done" ]; then
  # A package state of its own leaves the machine's untouched.
  mkdir -p "$work/apt/lists/partial" "$work/apt/archives/partial"
  touch "$work/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status" -o Dir::Cache="$work/apt")
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends --yes python3.11 libpython3.11-dev libstdc++6
  for package in "$work"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
  "$bin/pip" install --quiet --target "$work/site" --python-version 3.11 --only-binary :all: \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 numpy click jinja2 matplotlib
  touch "$root/done"
fi

rm -rf "$work/tree" && mkdir "$work/tree"
tar -c --exclude='*.so' motiontool setup.py pyproject.toml README.md | tar -x -C "$work/tree"
cd "$work/tree"
# The names of abi3 modules hold no processor, so the machine's own Python can drive the build.
CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" \
  CFLAGS="-fPIC -fwrapv -DNDEBUG -I$root/usr/include/python3.11 -idirafter $root/usr/include" \
  "$bin/python" setup.py --quiet build_ext --inplace

# Workers start through sys.executable, so that has to be the emulator too.
cat > "$work/python" <<SCRIPT
#!/bin/sh
PYTHONHOME="$root/usr" PYTHONPATH="$work/tree:$work/site" \\
  exec qemu-aarch64 -L "$root" -0 "$work/python" "$root/usr/bin/python3.11" "\$@"
SCRIPT
chmod +x "$work/python"

"$work/python" -c "from motiontool.core.kernels import active_level; assert active_level() == 'neon'"
cd "$work" && rm -rf gate arm x86
./python -m motiontool compare "$project/tests/baseline.toml" -a all -o gate --write none -q > /dev/null
./python -m motiontool check "$project/tests/baseline" gate --exact --max-psnr-drop 0 --max-points-rise 0
cmp gate/frames.csv "$project/tests/baseline/frames.csv"
cmp gate/checksums.csv "$project/tests/baseline/checksums.csv"

# The gate has only whole pixels of 8 bits, so the other kernels and the encoder are compared as well.
"$bin/motiontool" synth objects -o deep.y4m --frames 4 --pix-fmt yuv420p10le -q
for side in arm x86; do
  python=$([ $side = arm ] && echo ./python || echo "$bin/python")
  "$python" -m motiontool estimate deep.y4m -a epzs --precision 4 --cost satd --partitions --bipred -o $side/deep -q
  "$python" -m motiontool rd "$project/sequences/synthetic_qcif.y4m" -a umh --precision 4 --qp 28 -o $side/rd -q
done > /dev/null
for file in x86/deep/{vectors.csv,frames.csv,compensated.y4m} x86/rd/*.264; do cmp "$file" "arm/${file#x86/}"; done
echo "ARM64 gives the same bytes."
