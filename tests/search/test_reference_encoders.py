from itertools import pairwise

import numpy as np
import pytest

import motiontool
import reference_models as models
from helpers import DEMO, lumas, real, rows_of, run, smooth
from motiontool.search.catalogue import BUILT_IN

SPECS = {"epzs": "epzs", "umh": "umh:dynamic_range=0", "sumh": "sumh", "tz": "tz"}


@pytest.mark.parametrize("block", [16, 8])
@pytest.mark.parametrize("name", SPECS)
@pytest.mark.slow
def test_a_search_agrees_with_a_model_of_its_reference_encoder(name, block):
    clip = lumas(real("bikes_640x272.y4m"), start=100, frames=4, crop="352x160+160+64")
    options = {"block": block, "search_range": 16, "border": "extend", "centre": "predictor"}
    results = list(motiontool.analyze(clip, SPECS[name], **options))
    blocks, wrong, theirs, ours = np.sum(
        [
            models.disagreements(getattr(models, name), result, before and before.field, reference, 16)
            for (before, result), reference in zip(pairwise([None, *results]), clip, strict=False)
        ],
        axis=0,
    )
    assert blocks > 600 and wrong <= 0.005 * blocks
    assert ours == pytest.approx(theirs, rel=0.005)


@pytest.mark.parametrize("name", ["umh", "sumh"])
def test_partitions_agree_with_the_model(name):
    @motiontool.register_search("model")
    class Model:
        def prepare(self, pair):
            self.found, self.width = {}, pair.current.shape[1]

        def search(self, block):
            size, parent = (block.width, block.height), None
            if above := models.TYPES[models.PARENT_TYPES[models.TYPES.index(size)]]:
                parent = self.found[above, block.x // above[0], block.y // above[1]]
            getattr(models, name)(block, models.Context(size, 8, self.width, block.predictor(), {}, {}, parent))
            self.found[size, block.x // size[0], block.y // size[1]] = ((block.dx, block.dy), block.cost)

    reference, current = lumas(real("bikes_640x272.y4m"), start=100, frames=2, crop="176x96+240+96")
    ours, theirs = (
        motiontool.estimate(current, reference, spec, partitions=True, search_range=8, border="extend")
        for spec in (SPECS[name], "model")
    )
    assert len(ours.table()) > 1.2 * ours.cost.size
    assert np.mean(ours.cost == theirs.cost) > 0.95
    assert ours.points.mean() == pytest.approx(theirs.points.mean(), rel=0.01)


@pytest.mark.parametrize("border", ["inside", "extend"])
@pytest.mark.parametrize("entry", BUILT_IN, ids=lambda entry: entry.name)
def test_every_vector_lies_in_the_window_around_its_predictor(entry, border):
    clip = lumas(real("bikes_640x272.y4m"), start=100, frames=3, crop="150x70+240+96")
    options = {"block": 8, "search_range": 3, "border": border, "centre": "predictor"}
    for result in motiontool.analyze(clip, entry.name, threads=2, **options):
        field, errors = result.field, np.abs(result.prediction.y.astype(int) - result.current.y)
        assert field.cost.sum() == errors.sum()
        if entry.name not in ("catme", "trmf"):  # Their order leaves other neighbours to the predictor.
            for row, col in np.ndindex(3, 10):
                near = {(x, y): [tuple(field.vectors[row + 3 + y, col + 4 + x])] for x, y in models.SQUARE[:4]}
                assert np.abs(field.vectors[row + 3, col + 4] - models.median(near)).max() <= 3


def test_a_window_that_follows_the_predictor_reaches_past_the_range():
    picture = smooth(96, 200)
    reference, current = picture[:, :160], picture[:, 9:169]
    fields = [
        motiontool.estimate(current, reference, name, search_range=4, centre="predictor")
        for name in ("fs", "sea", "msea", "ds")
    ]
    assert all(field.vectors[3, 5].tolist() == [9, 0] for field in fields)
    assert np.array_equal(fields[0].vectors, fields[1].vectors) and np.array_equal(fields[0].vectors, fields[2].vectors)
    assert (fields[0].points[3, 5], fields[3].points[3, 5]) == (81, 13)


def test_the_encoder_and_the_trace_take_such_a_window():
    run("rd", DEMO, "--frames", 3, "-a", "umh,tz", "--centre", "predictor", "--qp", 30, "-o", "out")
    run("render", DEMO, "--centre", "predictor", "-a", "ds", "--view", "trace", "-o", "a.png")
    assert rows_of(
        run("estimate", DEMO, "--centre", "predictor", "--partitions", "-a", "auto", "--print", "frames").stdout
    )


@pytest.mark.filterwarnings("ignore:.*kept the window.s centre")
def test_a_plugin_keeps_a_name_and_a_parameter_that_came_later():
    @motiontool.register_search("trmf")
    def mine(block, centre=1):
        block.probe(centre, 0)

    picture = smooth(48, 48)
    assert motiontool.estimate(picture, picture, "trmf:centre=2").vectors[1, 1].tolist() == [2, 0]
    assert motiontool.compare([picture, picture], "trmf").results[0]["points_per_block"] == 1
