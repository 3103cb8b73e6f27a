#!/bin/sh
# How this folder was made, in place, with release 7bc8026 installed. It is a record: never run it with a later release.
set -e
motiontool synth objects -s 64x48 --frames 5 -o clip.y4m
motiontool estimate clip.y4m -a epzs --precision 4 --filter avs --refs 2 --bipred --partitions -o estimate \
  --write frames,vectors,compensated,npz,checksums
motiontool compare clip.y4m -a fs,ds,hexbs:precision=2 -o compare --write markdown,latex
motiontool rd clip.y4m -a fs,ds --qp 24,30,36 -o rd
rm -r compare/.motiontool-jobs rd/.motiontool-jobs
python ../interface.py > interface.json
python ../program.py clip.y4m > program.txt
python -c "
import motiontool, pickle
results = list(motiontool.analyze(motiontool.open_sequence('clip.y4m', frames=3), 'ds', precision=2))
parts = motiontool.estimate(results[1].current, results[0].current, partitions=True)
open('fields.pickle', 'wb').write(pickle.dumps((results[1], parts), 4))"
