#!/bin/sh
# Runs every example in a scratch folder and checks its answer against the closed form.
# Needs jq, and a python with numpy and snakemake:
#
#     cargo build --release --bins --examples && examples/check.sh target/release
set -eu
built=$(cd "$1" && pwd)
PATH=$built:$PATH
examples=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Usage: near WHAT FOUND EXPECTED. Passes within 3 %.
near() {
  echo "$1: $2, expected $3"
  awk -v found="$2" -v expected="$3" 'BEGIN { exit !(found + 0 > 0.97 * expected && found + 0 < 1.03 * expected) }'
}

mkdir meshes
surfcurv generate sphere --quiet -o "meshes/unit ball.ply"
cp "$examples/../data/torus.obj" meshes/

# Every sphere has the Willmore energy 4π.
sh "$examples/batch.sh" batch meshes/* > table.tsv
near batch "$(awk -F '\t' '/ball/ { print $4 }' table.tsv)" 12.566

near pipe "$(sh "$examples/pipe.sh")" 0.5

# The inner half of the torus has 1/2 − r / πR of its area.
near python "$(python "$examples/load_results.py" meshes/torus.obj | sed -n 's/^saddle.*: //p')" 0.341

# On the outer equator, the torus has the mean curvature (1/r + 1/(R + r)) / 2.
near library "$("$built/examples/library" meshes/torus.obj refined.ply | awk '/^greatest/ { print $4 }')" 1.333

cp "$examples/../data/cell.seg.nrrd" meshes/
snakemake --snakefile "$examples/snakemake/Snakefile" --cores 2 --quiet all
near snakemake "$(awk -F , '/ball/ { print $9 }' results/summary.csv)" 12.566
near "snakemake on an image" "$(awk -F , '/vesicle/ { print $9 }' results/summary.csv)" 12.566
