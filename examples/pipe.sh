#!/bin/sh
# Three commands and no file: make a coarse sphere of radius 2, refine it, and print its average mean curvature.
set -eu
surfcurv generate sphere:2 --vertices 200 --quiet -o - |
  surfcurv refine - --tol 1e-3 --quiet -o - |
  surfcurv curvature - --fields mean_curvature,area --format csv --quiet -o - |
  awk -F, '
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    { sum += $column["mean_curvature"] * $column["area"]; area += $column["area"] }
    END { printf "%.2f\n", sum / area }'
