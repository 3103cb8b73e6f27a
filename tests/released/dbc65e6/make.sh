#!/bin/sh
# How this folder was made, in place, with release dbc65e6 installed. It is a record: never run it with a later release.
set -e
motiontool synth objects -s 64x48 --frames 5 -o clip.y4m
motiontool estimate clip.y4m -a umh --precision 4 --refs 2 --bipred --partitions --centre predictor --border extend \
  -o modes --write frames,vectors,compensated,npz,checksums
motiontool estimate clip.y4m -a fs --refs 3 --bipred --partitions --qp 20 --cost mad -o full --write frames,vectors
motiontool estimate clip.y4m --vectors modes/vectors.csv -o scored --write frames,vectors
motiontool describe clip.y4m -o describe
motiontool interpolate clip.y4m --frames 3 -o interpolated.y4m
python ../interface.py > interface.json
python ../program_dbc65e6.py clip.y4m > program.txt
rm -r saved describe/report.html describe/plots
